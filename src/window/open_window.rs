//! One open window: runs the editor's frames, and shares the keys with the host.

use std::sync::Arc;
use std::time::Instant;

use baseview::dpi::LogicalSize;
use baseview::{
    DropData, DropEffect, Event, EventStatus, HandlerError, MouseCursor, MouseEvent, TimerHandle,
    WindowContext, WindowEvent,
};
use egui::{Context, FullOutput, OutputCommand, Pos2, Rect, Vec2, ViewportCommand, ViewportId, vec2};
use keyboard_types::{Code, KeyboardEvent};

use super::canvas::Canvas;
use super::container::{Container, SharedEditor};
use super::input::{self, Input, Stroke};
#[cfg(target_os = "macos")]
use super::system::Native;
#[cfg(windows)]
use super::windows::Native;
#[cfg(target_os = "linux")]
use super::x11::Native;
use crate::editor::{INTERVAL, Page, Watcher, theme};
use crate::shared::{catch_panic, lock};

/// After this many frames in a row have panicked, no more are tried.
const FAULTS: u32 = 3;

pub(super) struct OpenWindow<H: Container> {
    container: H,
    shared_editor: Arc<SharedEditor>,
    window: WindowContext,
    native: Native,
    canvas: Canvas,
    ctx: Context,
    input: Input,
    /// What frames have made and is not yet painted.
    output: FullOutput,
    start: Instant,
    needs_paint: bool,
    faults: u32,
    cursor: MouseCursor,
    /// In points. It waits a frame, for a zoom that was asked for with it to take effect.
    wanted_size: Option<Vec2>,
    /// The keys that went down in the editor, and so come up there.
    taken: Vec<Code>,
    _watcher: Watcher,
    _timer: TimerHandle,
}

fn context(window: &WindowContext, zoom: f32, is_embedded: bool) -> Context {
    let (ctx, waker) = (Context::default(), window.waker());
    theme::install(&ctx);
    ctx.set_request_repaint_callback(move |request| waker.request_redraw_after(request.delay));
    ctx.options_mut(|options| {
        options.zoom_factor = zoom;
        options.quit_shortcuts.retain(|_| !is_embedded);
    });
    ctx
}

impl<H: Container> OpenWindow<H> {
    pub fn new(
        window: WindowContext,
        container: H,
        shared_editor: Arc<SharedEditor>,
        zoom: f32,
    ) -> Result<Self, HandlerError> {
        let (canvas, timer) = (Canvas::new(&window)?, window.create_timer(INTERVAL)?);
        let shared = lock(&shared_editor.editor).session.shared.clone();
        let state = Self {
            native: Native::new(&window, H::IS_EMBEDDED),
            canvas,
            ctx: context(&window, zoom, H::IS_EMBEDDED),
            input: Input::default(),
            output: FullOutput::default(),
            start: Instant::now(),
            needs_paint: false,
            faults: 0,
            cursor: MouseCursor::Default,
            wanted_size: None,
            taken: Vec::new(),
            _watcher: Watcher::start(shared, shared_editor.repaint.clone()),
            _timer: timer,
            container,
            shared_editor,
            window,
        };
        *lock(&state.shared_editor.windows) += 1;
        lock(&state.shared_editor.editor).open(state.container.host());
        state.measure_screen();
        Ok(state)
    }

    fn measure_screen(&self) {
        lock(&self.shared_editor.editor).screen = self.native.screen().points(self.window.scale_factor());
    }

    fn pixels_per_point(&self) -> f32 {
        self.window.scale_factor() as f32 * self.ctx.zoom_factor()
    }

    pub fn request_paint(&mut self) {
        self.needs_paint = true;
        self.window.request_redraw();
    }

    pub fn tick(&mut self) {
        if self.container.is_closing() {
            self.window.request_close();
        }
        // baseview can lose a request, so it is repeated until the frame comes.
        if self.shared_editor.repaint.take_request() || self.needs_paint {
            self.request_paint();
        }
        self.native.tick();
    }

    pub fn draw(&mut self) {
        self.needs_paint = false;
        self.run_frame();
        let size = self.window.size().physical;
        if self.faults == 0
            && self.canvas.paint(&self.ctx, &mut self.output, [size.width, size.height]).is_ok()
        {
            self.native.painted();
        }
    }

    /// A frame that panics costs the window its state, and the user no edit.
    fn run_frame(&mut self) {
        if self.faults == FAULTS {
            return self.input.raw.events.clear();
        }
        let (size, zoom) = (self.window.size().physical, self.ctx.zoom_factor());
        let size = vec2(size.width as f32, size.height as f32) / self.pixels_per_point();
        let offered = lock(&self.shared_editor.shortcuts).as_mut().map(std::mem::take);
        offered.into_iter().flatten().for_each(|stroke| self.input.key(stroke));
        let mut input = self.input.raw.take();
        input.screen_rect = Some(Rect::from_min_size(Pos2::ZERO, size));
        input.time = Some(self.start.elapsed().as_secs_f64());
        input.max_texture_side = Some(self.canvas.largest_texture());
        input.viewports.entry(ViewportId::ROOT).or_default().native_pixels_per_point =
            Some(self.window.scale_factor() as f32);

        let (shared_editor, ctx) = (self.shared_editor.clone(), self.ctx.clone());
        let mut editor = lock(&shared_editor.editor);
        // A host's UI thread has a stack of 1 MiB on Windows, and uses some itself.
        let frame = || stacker::maybe_grow(1 << 20, 8 << 20, || ctx.run_ui(input, |ui| editor.show(ui)));
        let Some(mut output) = catch_panic(None, || Some(frame())) else {
            (self.faults, self.ctx) = (self.faults + 1, context(&self.window, zoom, H::IS_EMBEDDED));
            (editor.view.page, editor.saving) = (Page::Sound, None);
            editor.session.warn("The window met a fault and has started afresh. The sound is unharmed.");
            return self.request_paint();
        };
        drop(editor);
        self.faults = 0;
        let mut shortcuts = lock(&shared_editor.shortcuts);
        *shortcuts = ctx.text_edit_focused().then(|| shortcuts.take().unwrap_or_default());
        drop(shortcuts);
        #[cfg(windows)]
        self.native.set_typing(ctx.text_edit_focused());
        let has_zoomed = ctx.zoom_factor() != zoom;
        if let Some(size) = self.wanted_size.take().or(has_zoomed.then_some(size)) {
            let size = size * ctx.zoom_factor();
            self.container.ask_for(LogicalSize::new(size.x, size.y), &self.window);
        }
        self.obey(&mut output);
        self.output.append(output);
    }

    fn obey(&mut self, output: &mut FullOutput) {
        for command in
            std::mem::take(&mut output.viewport_output).into_values().flat_map(|viewport| viewport.commands)
        {
            match command {
                ViewportCommand::InnerSize(size) => {
                    self.wanted_size = Some(size);
                    self.request_paint();
                }
                // A host would be left with an empty frame.
                ViewportCommand::Close if !H::IS_EMBEDDED => self.window.request_close(),
                _ => {}
            }
        }
        let platform = std::mem::take(&mut output.platform_output);
        for command in platform.commands {
            match command {
                OutputCommand::CopyText(text) => self.input.copy(text),
                OutputCommand::OpenUrl(link) => drop(opener::open_browser(link.url)),
                _ => {}
            }
        }
        let cursor = input::cursor(platform.cursor_icon);
        if std::mem::replace(&mut self.cursor, cursor) != cursor {
            let _ = self.window.set_mouse_cursor(cursor);
        }
    }

    pub fn hear(&mut self, event: Event) -> EventStatus {
        self.request_paint();
        match event {
            Event::Keyboard(event) => return self.key(&event),
            Event::Window(WindowEvent::Focused) => self.input.focus(true),
            Event::Window(WindowEvent::Unfocused) => {
                self.taken.clear();
                self.input.focus(false);
            }
            Event::Mouse(event) => {
                self.input.mouse(&event, self.pixels_per_point());
                match event {
                    MouseEvent::CursorEntered => self.measure_screen(),
                    MouseEvent::DragEntered { data: DropData::Files(_), .. }
                    | MouseEvent::DragMoved { data: DropData::Files(_), .. } => {
                        return EventStatus::AcceptDrop(DropEffect::Copy);
                    }
                    MouseEvent::DragDropped { data: DropData::Files(paths), .. } => {
                        lock(&self.shared_editor.editor).drop_files(paths);
                        return EventStatus::AcceptDrop(DropEffect::Copy);
                    }
                    _ => {}
                }
            }
            _ => {}
        }
        EventStatus::Captured
    }

    fn key(&mut self, event: &KeyboardEvent) -> EventStatus {
        let mut stroke = Stroke::new(event);
        let is_repeat = self.native.correct(&mut stroke);
        self.input.hold(stroke.modifiers);
        let was_taken = self.taken.contains(&event.code);
        if H::IS_EMBEDDED && !was_taken && !(stroke.is_down && self.wants(&stroke)) {
            self.native.pass_key_on();
            return EventStatus::Ignored;
        }
        if !is_repeat {
            self.taken.retain(|&code| code != event.code);
            self.taken.extend(stroke.is_down.then_some(event.code));
            self.native.compose(&mut stroke);
            self.input.key(stroke);
        }
        EventStatus::Captured
    }

    fn wants(&mut self, stroke: &Stroke) -> bool {
        let is_wanted = |state: &Self| match stroke.key {
            Some(key) => lock(&state.shared_editor.editor).wants_key(
                &state.ctx,
                key,
                stroke.physical,
                stroke.modifiers,
            ),
            None => state.ctx.text_edit_focused(),
        };
        // A click on a field may still be waiting for its frame.
        let may_move_focus = |event: &egui::Event| {
            matches!(event, egui::Event::PointerButton { .. } | egui::Event::Key { .. })
        };
        if !is_wanted(self) && self.input.raw.events.iter().any(may_move_focus) {
            self.run_frame();
        }
        is_wanted(self)
    }
}

impl<H: Container> Drop for OpenWindow<H> {
    fn drop(&mut self) {
        self.output.textures_delta.clear();
        let mut windows = lock(&self.shared_editor.windows);
        *windows -= 1;
        if *windows == 0 {
            lock(&self.shared_editor.editor).close();
        }
    }
}
