//! Paints egui's output with OpenGL.
#![allow(unsafe_code)]

use std::sync::Arc;

use baseview::gl::GlContext;
use baseview::{HandlerError, WindowContext};
use egui::{Context, FullOutput};
use egui_glow::{Painter, glow};

use crate::editor::theme;

pub(super) struct Canvas {
    painter: Painter,
    gl: GlContext,
}

/// A host may draw with OpenGL on the same thread, so ours is current only while this lives.
struct Current<'a>(&'a GlContext);

impl<'a> Current<'a> {
    fn new(gl: &'a GlContext) -> Result<Self, baseview::Error> {
        // SAFETY: only the window's thread has the context.
        unsafe { gl.make_current() }.map(|()| Self(gl))
    }
}

impl Drop for Current<'_> {
    fn drop(&mut self) {
        // SAFETY: as above.
        let _ = unsafe { self.0.make_not_current() };
    }
}

impl Canvas {
    pub fn new(window: &WindowContext) -> Result<Self, HandlerError> {
        let gl = window.gl_context().ok_or_else(|| crate::Error::new("there is no OpenGL context"))?;
        let current = Current::new(&gl)?;
        // SAFETY: the context is current, and gives its own functions.
        let functions = unsafe { glow::Context::from_loader_function_cstr(|name| gl.get_proc_address(name)) };
        let painter = Painter::new(Arc::new(functions), "", None, true)?;
        drop(current);
        Ok(Self { painter, gl })
    }

    pub fn largest_texture(&self) -> usize {
        self.painter.max_texture_side()
    }

    /// Takes from `output` what it paints. If it fails, that waits for the next try.
    pub fn paint(
        &mut self,
        ctx: &Context,
        output: &mut FullOutput,
        size: [u32; 2],
    ) -> Result<(), baseview::Error> {
        let _current = Current::new(&self.gl)?;
        let meshes = ctx.tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point);
        self.painter.clear(size, theme::BACKDROP.to_normalized_gamma_f32());
        self.painter.paint_and_update_textures(
            size,
            output.pixels_per_point,
            &meshes,
            &mut output.textures_delta,
        );
        self.gl.swap_buffers()
    }
}

impl Drop for Canvas {
    fn drop(&mut self) {
        // With another context current, this would delete that one's textures.
        if let Ok(_current) = Current::new(&self.gl) {
            self.painter.destroy();
        }
    }
}
