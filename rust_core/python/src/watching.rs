//! Long computations that report progress and stop on Ctrl-C.

use gmfield_core::watch::Watch;
use pyo3::prelude::*;
use std::{sync::mpsc, thread, time::Duration};

const POLL: Duration = Duration::from_millis(100);

/// A Python function of the fraction done. What it raises cancels the computation.
pub type Progress<'py> = Option<Bound<'py, PyAny>>;

/// Runs `work`, which counts up to `total`, without the GIL. Unless it is known to be `brief`, it
/// runs on another thread, so that this one can look for signals and call `progress`.
pub fn watched<T: Send>(
    py: Python,
    total: usize,
    brief: bool,
    progress: Progress,
    work: impl FnOnce(&Watch) -> T + Send,
) -> PyResult<T> {
    let watch = &Watch::default();
    let progress = progress.map(Bound::unbind);
    let report = |py: Python, fraction: f64| match &progress {
        Some(progress) => progress.call1(py, (fraction,)).map(drop),
        None => Ok(()),
    };
    let result = py.detach(|| {
        if brief {
            return Ok(work(watch));
        }
        thread::scope(|scope| {
            let (running, ended) = mpsc::channel::<()>();
            let worker = scope.spawn(move || {
                let _running = running;
                work(watch)
            });
            while ended.recv_timeout(POLL) == Err(mpsc::RecvTimeoutError::Timeout) {
                let fraction = watch.done() as f64 / total as f64;
                Python::attach(|py| py.check_signals().and_then(|()| report(py, fraction)))
                    .inspect_err(|_| watch.stop())?;
            }
            PyResult::Ok(
                worker
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            )
        })
    })?;
    report(py, 1.0)?;
    Ok(result)
}
