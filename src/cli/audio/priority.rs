//! Real-time priority for the audio thread. Where the system refuses it, the sound plays without.

#[cfg(target_os = "linux")]
pub(super) use self::linux::Priority;
#[cfg(not(target_os = "linux"))]
pub(super) use self::others::Priority;

#[cfg(target_os = "linux")]
mod linux {
    use std::sync::OnceLock;
    use std::sync::atomic::AtomicU64;
    use std::sync::atomic::Ordering::Relaxed;
    use std::time::{Duration, Instant};

    use audio_thread_priority::{RtPriorityThreadInfo, get_current_thread_info, promote_thread_to_real_time};

    /// A device that has no clock, such as a file, never lets its thread rest, and at real-time priority
    /// that would take a whole core from everything else. So the device's pace is watched for this long.
    const TRIAL: Duration = Duration::from_millis(400);

    #[derive(Default)]
    pub(in crate::cli::audio) struct Priority {
        thread: OnceLock<(Option<RtPriorityThreadInfo>, Instant)>,
        frames: AtomicU64,
        is_granted: OnceLock<bool>,
    }

    impl Priority {
        /// For the audio thread, with each buffer.
        pub fn note(&self, frames: usize, _sample_rate: u32) {
            self.thread.get_or_init(|| (get_current_thread_info().ok(), Instant::now()));
            self.frames.fetch_add(frames as u64, Relaxed);
        }

        /// For another thread, now and then, as asking can allocate. Gives the answer once there is one.
        pub fn ask(&self, sample_rate: u32) -> Option<bool> {
            let &(thread, start) = self.thread.get().filter(|(_, start)| start.elapsed() > TRIAL)?;
            let promote = || {
                let played = self.frames.load(Relaxed) as f64 / f64::from(sample_rate);
                // The buffers that a device fills at its start put it a little ahead.
                let has_clock = played < 1.5 * start.elapsed().as_secs_f64() + 0.5;
                has_clock
                    && thread
                        .is_some_and(|thread| promote_thread_to_real_time(thread, 0, sample_rate).is_ok())
            };
            Some(*self.is_granted.get_or_init(promote))
        }
    }

    #[cfg(test)]
    mod tests {
        use super::*;

        #[test]
        fn a_paced_thread_is_promoted_where_that_is_allowed_and_a_racing_one_never() {
            let policy = || {
                std::fs::read_to_string("/proc/thread-self/stat")
                    .unwrap()
                    .rsplit(' ')
                    .nth(11)
                    .unwrap()
                    .to_owned()
            };
            let on_a_thread = |work: &(dyn Fn() -> bool + Sync)| {
                std::thread::scope(|scope| scope.spawn(|| (work(), policy())).join().unwrap())
            };
            let run = |frames: usize| {
                let priority = Priority::default();
                priority.note(frames, 48_000);
                std::thread::sleep(TRIAL + Duration::from_millis(10));
                priority.ask(48_000).unwrap()
            };
            let allowed = on_a_thread(&|| {
                audio_thread_priority::promote_current_thread_to_real_time(0, 48_000).is_ok()
            });
            assert_eq!(on_a_thread(&|| run(512)), allowed);
            assert_eq!(on_a_thread(&|| run(48_000_000)), (false, policy()));
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod others {
    use std::sync::OnceLock;

    #[derive(Default)]
    pub(in crate::cli::audio) struct Priority(OnceLock<bool>);

    impl Priority {
        /// On Windows a thread can only ask for itself, so it does, before its first sample.
        /// Core Audio's thread has the priority already.
        pub fn note(&self, frames: usize, sample_rate: u32) {
            let promote =
                || audio_thread_priority::promote_current_thread_to_real_time(frames as u32, sample_rate);
            self.0.get_or_init(|| cfg!(target_os = "macos") || promote().map(std::mem::forget).is_ok());
        }

        pub fn ask(&self, _sample_rate: u32) -> Option<bool> {
            self.0.get().copied()
        }
    }
}
