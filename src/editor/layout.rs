//! Layout by cutting rectangles, so that every page fills a window of any size.

use egui::{Align, Layout, Rangef, Rect, Ui, UiBuilder, pos2, vec2};

/// Each `cut_` method takes a strip off one side, leaving `gap` between it and what remains.
pub trait Cut: Sized {
    fn cut_top(&mut self, height: f32, gap: f32) -> Self;
    fn cut_bottom(&mut self, height: f32, gap: f32) -> Self;
    fn cut_left(&mut self, width: f32, gap: f32) -> Self;
    fn cut_right(&mut self, width: f32, gap: f32) -> Self;
    fn columns<const N: usize>(self, weights: [f32; N], gap: f32) -> [Self; N];
    fn rows<const N: usize>(self, weights: [f32; N], gap: f32) -> [Self; N];
    /// Cell `index`, row by row, of an even grid.
    fn cell(self, index: usize, grid: [usize; 2], gap: f32) -> Self;
}

impl Cut for Rect {
    fn cut_top(&mut self, height: f32, gap: f32) -> Self {
        let strip = self.with_max_y(self.top() + height.round());
        self.min.y = strip.bottom() + gap;
        strip
    }

    fn cut_bottom(&mut self, height: f32, gap: f32) -> Self {
        let strip = self.with_min_y(self.bottom() - height.round());
        self.max.y = strip.top() - gap;
        strip
    }

    fn cut_left(&mut self, width: f32, gap: f32) -> Self {
        let strip = self.with_max_x(self.left() + width.round());
        self.min.x = strip.right() + gap;
        strip
    }

    fn cut_right(&mut self, width: f32, gap: f32) -> Self {
        let strip = self.with_min_x(self.right() - width.round());
        self.max.x = strip.left() - gap;
        strip
    }

    fn columns<const N: usize>(self, weights: [f32; N], gap: f32) -> [Self; N] {
        weights
            .map(spans(self.left(), self.width(), &weights, gap))
            .map(|across| Self::from_x_y_ranges(across, self.y_range()))
    }

    fn rows<const N: usize>(self, weights: [f32; N], gap: f32) -> [Self; N] {
        weights
            .map(spans(self.top(), self.height(), &weights, gap))
            .map(|down| Self::from_x_y_ranges(self.x_range(), down))
    }

    fn cell(self, index: usize, [columns, rows]: [usize; 2], gap: f32) -> Self {
        let x = |column: usize| self.left() + (self.width() + gap) * column as f32 / columns as f32;
        let y = |row: usize| self.top() + (self.height() + gap) * row as f32 / rows as f32;
        let (column, row) = (index % columns, index / columns);
        Self::from_min_max(
            pos2(x(column), y(row)).round(),
            pos2(x(column + 1) - gap, y(row + 1) - gap).round(),
        )
    }
}

/// Gives the span of each of `weights`, when it is called with them in turn.
fn spans(mut from: f32, length: f32, weights: &[f32], gap: f32) -> impl FnMut(f32) -> Rangef + use<> {
    let unit = (length - gap * (weights.len() as f32 - 1.0)) / weights.iter().sum::<f32>();
    move |weight| {
        let span = Rangef::new(from.round(), (from + weight * unit).round());
        from += weight * unit + gap;
        span
    }
}

/// [`Cut::columns`] for a number of `weights` that varies.
pub fn columns(rect: Rect, weights: &[f32], gap: f32) -> Vec<Rect> {
    let spans = weights.iter().copied().map(spans(rect.left(), rect.width(), weights, gap));
    spans.map(|across| Rect::from_x_y_ranges(across, rect.y_range())).collect()
}

/// Fills `rect` with panels of these `weights`, in order: in one row if there are few, and else in two of about equal weight.
pub fn tiles(rect: Rect, weights: &[f32], gap: f32) -> Vec<Rect> {
    let weight = |panels: &[f32]| panels.iter().sum::<f32>();
    let heavier = |&split: &usize| weight(&weights[..split]).max(weight(&weights[split..])).to_bits();
    match (1..weights.len()).min_by_key(heavier).filter(|_| weights.len() > 2) {
        None => columns(rect, weights, gap),
        Some(split) => {
            let [upper, lower] = rect.rows([1.0; 2], gap);
            [columns(upper, &weights[..split], gap), columns(lower, &weights[split..], gap)].concat()
        }
    }
}

/// Places boxes of one height like words in a paragraph.
pub struct Flow {
    rect: Rect,
    last: Rect,
    gap: f32,
}

impl Flow {
    pub fn new(rect: Rect, height: f32, gap: f32) -> Self {
        Self { rect, last: Rect::from_min_size(rect.min - vec2(gap, 0.0), vec2(0.0, height)), gap }
    }

    pub fn next(&mut self, width: f32) -> Rect {
        let beside = self.last.right_top() + vec2(self.gap, 0.0);
        let below = pos2(self.rect.left(), self.last.bottom() + self.gap);
        let corner = if beside.x + width <= self.rect.right() { beside } else { below };
        self.last = Rect::from_min_size(corner, vec2(width.round(), self.last.height()));
        self.last
    }

    pub fn bottom(&self) -> f32 {
        self.last.bottom()
    }
}

/// A `Ui` for egui's own widgets, which run down `rect`.
pub fn column(ui: &mut Ui, rect: Rect) -> Ui {
    child(ui, rect, Layout::top_down(Align::Min))
}

/// A `Ui` in `rect` that lays its widgets out from left to right.
pub fn row(ui: &mut Ui, rect: Rect) -> Ui {
    child(ui, rect, Layout::left_to_right(Align::Center))
}

/// A `Ui` in `rect` that lays its widgets out from right to left.
pub fn row_from_right(ui: &mut Ui, rect: Rect) -> Ui {
    child(ui, rect, Layout::right_to_left(Align::Center))
}

fn child(ui: &mut Ui, rect: Rect, layout: Layout) -> Ui {
    ui.new_child(UiBuilder::new().max_rect(rect).layout(layout))
}
