//! Has a child process do one run, so that a crash or a hang costs that run alone.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use karush::CancelFlag;

use super::folder::Outcome;
use super::worker::{self, Job, MARK, Message};

/// How often the stop flag and the clock are looked at.
const GLANCE: Duration = Duration::from_millis(50);
/// The solver looks at the clock only between iterations, so a run is killed after this multiple
/// of its time limit and these further seconds.
const GRACE: (f64, f64) = (1.5, 2.0);
/// The least patience, in seconds, with reading a problem or measuring one iteration.
const UNTIMED_PATIENCE: f64 = 600.0;
/// A scheduler signals all of a job's processes, but not at one instant. Waiting this long for our
/// own turn keeps a run that it ended from being filed as a crash.
const SIGNAL_DELAY: Duration = Duration::from_millis(200);
/// How much is quoted of the last thing that a child printed.
const LAST_WORDS: (usize, usize) = (3, 200);

impl Outcome {
    /// Gives the run this status, or only notes the reason if its timed solve has ended.
    pub fn fail(&mut self, status: &str, reason: &str) {
        if self.result.get("status").is_empty() {
            self.result.text("status", status);
            self.note(reason);
        } else {
            self.note(&format!("the measurements are incomplete: {reason}"));
        }
    }

    fn note(&mut self, remark: &str) {
        match self.result.0.get_mut("reason") {
            Some(reason) => *reason += &format!("; {}", super::tables::cell(remark)),
            None => self.result.text("reason", remark),
        }
    }
}

/// The rows of a run, unless `stop` was set first. `paths` are the worker's arguments.
pub fn perform(job: &Job, paths: [&Path; 2], stop: &CancelFlag) -> io::Result<Option<Outcome>> {
    let (mut child, lines) = start(paths)?;
    // The pipe stays open until the child has ended: its closing tells an orphan to quit.
    let mut input = child.stdin.take().ok_or(io::ErrorKind::BrokenPipe)?;
    _ = writeln!(input, "{}", serde_json::to_string(job)?);
    let outcome = follow(&mut child, &lines, job.settings.time_limit, stop);
    _ = child.kill();
    child.wait()?;
    outcome
}

/// The child, and the lines that it prints on either stream.
fn start(paths: [&Path; 2]) -> io::Result<(Child, Receiver<String>)> {
    let (output, writer) = io::pipe()?;
    let mut command = crate::command::host::itself()?;
    command.args([worker::COMMAND, "--"]).args(paths).env("RUST_BACKTRACE", "0");
    // In a group of its own it does not hear the terminal's Ctrl-C, which would look like a crash.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let child = command.stdin(Stdio::piped()).stderr(writer.try_clone()?).stdout(writer).spawn()?;
    Ok((child, lines_of(output)))
}

fn lines_of(output: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, lines) = mpsc::sync_channel(1);
    thread::spawn(move || {
        let mut lines = BufReader::new(output).split(b'\n').map_while(Result::ok);
        lines.try_for_each(|line| sender.send(String::from_utf8_lossy(&line).into_owned()))
    });
    lines
}

fn follow(
    child: &mut Child,
    lines: &Receiver<String>,
    time_limit: Option<f64>,
    stop: &CancelFlag,
) -> io::Result<Option<Outcome>> {
    let timed = time_limit.map_or(f64::INFINITY, |limit| GRACE.0 * limit + GRACE.1);
    let untimed = timed.max(UNTIMED_PATIENCE);
    let (mut outcome, mut last_words) = (Outcome::default(), Vec::new());
    let (mut since, mut patience, mut ending) = (Instant::now(), untimed, None);
    while !stop.is_cancelled() {
        match lines.recv_timeout(GLANCE) {
            Ok(line) => match line.strip_prefix(MARK).map(serde_json::from_str) {
                Some(Ok(message)) => {
                    let is_timed = matches!(message, Message::Solving);
                    (since, patience) = (Instant::now(), if is_timed { timed } else { untimed });
                    if absorb(&mut outcome, message) {
                        return Ok(Some(outcome));
                    }
                }
                _ if line.trim().is_empty() => {}
                _ => {
                    last_words.push(line.trim().chars().take(LAST_WORDS.1).collect::<String>());
                    last_words.drain(..last_words.len().saturating_sub(LAST_WORDS.0));
                }
            },
            // All that it printed has been read, since it had ended before this silence began.
            Err(_) if let Some(status) = ending => {
                thread::sleep(SIGNAL_DELAY);
                let reason = format!("the process ended with {status}");
                outcome.fail("crashed", &[vec![reason], last_words].concat().join("; "));
                return Ok(Some(outcome).filter(|_| !stop.is_cancelled()));
            }
            Err(silence) => {
                if silence == RecvTimeoutError::Disconnected {
                    thread::sleep(GLANCE);
                }
                ending = child.try_wait()?;
            }
        }
        if ending.is_none() && since.elapsed().as_secs_f64() > patience {
            outcome.fail("overran", &format!("the process was killed after {patience:.1} s"));
            return Ok(Some(outcome));
        }
    }
    Ok(None)
}

/// Returns whether the run is over.
fn absorb(outcome: &mut Outcome, message: Message) -> bool {
    match message {
        Message::Solving => {}
        Message::Solved { result, iterations } => *outcome = Outcome { result, iterations },
        Message::Cells { iteration: None, cells } => outcome.result.0.extend(cells.0),
        Message::Cells { iteration: Some(number), cells } => {
            let number = number.to_string();
            let row = outcome.iterations.iter_mut().find(|row| row.get("iteration") == number);
            row.into_iter().for_each(|row| row.0.extend(cells.0.clone()));
        }
        Message::Remark(remark) => outcome.note(&remark),
        Message::Ended { failure } => {
            failure.iter().for_each(|reason| outcome.fail("refused", reason));
            return true;
        }
    }
    false
}
