//! Real-time priority for the audio thread. Where the system refuses it, the sound plays without.

#[cfg(target_os = "linux")]
pub(super) use self::linux::Priority;
#[cfg(not(target_os = "linux"))]
pub(super) use self::others::Priority;

#[cfg(target_os = "linux")]
mod linux {
    use std::sync::atomic::AtomicU64;
    use std::sync::atomic::Ordering::Relaxed;
    use std::sync::{Mutex, OnceLock};
    use std::time::{Duration, Instant};

    use audio_thread_priority::{
        RtPriorityThreadInfo, demote_thread_from_real_time, get_current_thread_info,
        promote_thread_to_real_time,
    };
    use cpu_time::ThreadTime;

    /// A thread that never rests would take a whole core from everything else at real-time priority. That
    /// comes of a device with no clock, such as a file, or of a driver that spins between buffers. So the
    /// thread is judged anew over each stretch of this length.
    const TRIAL: Duration = Duration::from_millis(400);

    /// A driver that takes more than this share of a core is spinning.
    const MOST_OVERHEAD: f64 = 0.1;

    #[derive(Default)]
    pub(in crate::cli::audio) struct Priority {
        thread: OnceLock<(Option<RtPriorityThreadInfo>, Instant)>,
        /// In this trial: the frames made, and the nanoseconds of processor time spent between buffers.
        frames: AtomicU64,
        overhead: AtomicU64,
        /// The thread's processor time when the last buffer was done.
        last_end: AtomicU64,
        /// When the last trial ended, and whether the thread has had the priority since.
        verdict: Mutex<Option<(Instant, bool)>>,
    }

    fn processor_time() -> u64 {
        ThreadTime::try_now().map_or(0, |time| time.as_duration().as_nanos() as u64)
    }

    impl Priority {
        /// For the audio thread, before each buffer.
        pub fn begin(&self, frames: usize, _sample_rate: u32) {
            self.thread.get_or_init(|| {
                self.end();
                (get_current_thread_info().ok(), Instant::now())
            });
            self.frames.fetch_add(frames as u64, Relaxed);
            self.overhead.fetch_add(processor_time().saturating_sub(self.last_end.load(Relaxed)), Relaxed);
        }

        /// For the audio thread, after each buffer.
        pub fn end(&self) {
            self.last_end.store(processor_time(), Relaxed);
        }

        /// For another thread, now and then, as asking can allocate. Gives the answer once there is one.
        pub fn ask(&self, sample_rate: u32) -> Option<bool> {
            let (&(thread, first_buffer), mut verdict) = (self.thread.get()?, self.verdict.lock().ok()?);
            let (start, has_priority) = verdict.unwrap_or((first_buffer, false));
            if start.elapsed() > TRIAL {
                let seconds = start.elapsed().as_secs_f64();
                let played = self.frames.swap(0, Relaxed) as f64 / f64::from(sample_rate);
                let overhead = self.overhead.swap(0, Relaxed) as f64 / 1e9;
                // The buffers that a device fills at its start put it a little ahead. With none, there
                // is no knowing what the thread is doing.
                let rests =
                    played > 0.0 && played < 1.5 * seconds + 0.5 && overhead < MOST_OVERHEAD * seconds;
                let has_priority = thread.is_some_and(|thread| match (rests, has_priority) {
                    (true, false) => promote_thread_to_real_time(thread, 0, sample_rate).is_ok(),
                    (false, true) => demote_thread_from_real_time(thread).is_err(),
                    _ => has_priority,
                });
                *verdict = Some((Instant::now(), has_priority));
            }
            verdict.map(|(_, has_priority)| has_priority)
        }
    }

    #[cfg(test)]
    mod tests {
        use super::*;

        #[test]
        fn a_paced_thread_is_promoted_where_that_is_allowed_and_a_racing_or_spinning_one_is_not() {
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
            // Each trial is a buffer of so many frames, after a wait that is slept or spun through.
            let run = |trials: &[(usize, bool)]| {
                let priority = Priority::default();
                priority.begin(0, 48_000);
                trials.iter().fold(false, |_, &(frames, spins)| {
                    priority.end();
                    let (start, spent) = (Instant::now(), ThreadTime::now());
                    while spins && (spent.elapsed() < start.elapsed() / 8 || start.elapsed() < TRIAL) {}
                    std::thread::sleep((TRIAL + Duration::from_millis(10)).saturating_sub(start.elapsed()));
                    priority.begin(frames, 48_000);
                    priority.ask(48_000).unwrap()
                })
            };
            let allowed = on_a_thread(&|| {
                audio_thread_priority::promote_current_thread_to_real_time(0, 48_000).is_ok()
            });
            assert_eq!(on_a_thread(&|| run(&[(512, false)])), allowed);
            assert_eq!(on_a_thread(&|| run(&[(48_000_000, false)])), (false, policy()));
            assert_eq!(on_a_thread(&|| run(&[(512, false), (512, true)])), (false, policy()));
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
        pub fn begin(&self, frames: usize, sample_rate: u32) {
            let promote =
                || audio_thread_priority::promote_current_thread_to_real_time(frames as u32, sample_rate);
            self.0.get_or_init(|| cfg!(target_os = "macos") || promote().map(std::mem::forget).is_ok());
        }

        pub fn end(&self) {}

        pub fn ask(&self, _sample_rate: u32) -> Option<bool> {
            self.0.get().copied()
        }
    }
}
