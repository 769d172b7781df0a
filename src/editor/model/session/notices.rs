//! What the window tells the user.

use super::{Notice, Session};

impl Session {
    pub fn report(&mut self, outcome: Result<String, crate::Error>) {
        match outcome {
            Ok(message) => self.inform(message),
            Err(why) => self.warn(why),
        }
    }

    pub fn inform(&mut self, text: impl ToString) {
        self.notice = Some(Notice { text: text.to_string(), is_warning: false, since: self.now });
    }

    pub fn warn(&mut self, text: impl ToString) {
        self.notice = Some(Notice { text: text.to_string(), is_warning: true, since: self.now });
    }
}
