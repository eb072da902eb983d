//! A pseudo-terminal that passes for a base's serial port.

use anyhow::{Context, Result, ensure};
use rustix::fs::{Mode, OFlags};
use rustix::pty::{self, OpenptFlags};
use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};
use rustix::{fd::OwnedFd, io::Errno};
use std::fs;
use std::path::{Path, PathBuf};

/// More than a serial line carries between two reads.
const MOST_READ: usize = 4096;

pub(super) struct Port {
    master: OwnedFd,
    device: PathBuf,
    link: PathBuf,
    /// A driver has it open. Bytes written with none would be stale when one comes.
    is_open: bool,
}

impl Port {
    /// Makes the terminal, and `link` a symbolic link to it.
    pub(super) fn open(link: &Path) -> Result<Self> {
        let (master, device) = terminal().context("cannot make a pseudo-terminal")?;
        let made = make_link(link, &device);
        made.with_context(|| format!("cannot make the serial port {}", link.display()))?;
        Ok(Self { master, device, link: link.into(), is_open: false })
    }

    /// What has arrived, without waiting.
    pub(super) fn read(&mut self) -> Vec<u8> {
        let mut bytes = [0; MOST_READ];
        let count = rustix::io::read(&self.master, &mut bytes);
        self.is_open = count != Err(Errno::IO);
        bytes[..count.unwrap_or(0)].to_vec()
    }

    /// What a slow reader has no room for is lost, as on a wire.
    pub(super) fn write(&self, bytes: &[u8]) {
        if self.is_open {
            let _ = rustix::io::write(&self.master, bytes);
        }
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        if fs::read_link(&self.link).is_ok_and(|target| target == self.device) {
            let _ = fs::remove_file(&self.link);
        }
    }
}

fn terminal() -> Result<(OwnedFd, PathBuf)> {
    let master = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC)?;
    pty::grantpt(&master)?;
    pty::unlockpt(&master)?;
    rustix::fs::fcntl_setfl(&master, OFlags::NONBLOCK)?;
    let device = PathBuf::from(pty::ptsname(&master, Vec::new())?.into_string()?);
    // Once this end has been opened and closed, a read tells whether anybody has it open.
    let other_end = rustix::fs::open(&device, OFlags::RDWR | OFlags::NOCTTY, Mode::empty())?;
    let mut settings = tcgetattr(&other_end)?;
    settings.make_raw();
    tcsetattr(&other_end, OptionalActions::Now, &settings)?;
    Ok((master, device))
}

/// Only a link that a killed simulator left is replaced, never a file or a real base's port.
fn make_link(link: &Path, device: &Path) -> Result<()> {
    if link.symlink_metadata().is_ok() {
        let is_ours = fs::read_link(link).is_ok_and(|target| target.parent() == device.parent());
        ensure!(is_ours, "something else has that name");
        fs::remove_file(link)?;
    }
    link.parent().map_or(Ok(()), fs::create_dir_all)?;
    Ok(std::os::unix::fs::symlink(device, link)?)
}
