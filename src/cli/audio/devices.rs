//! Finding audio outputs: a running JACK server, and those of the system's own host.

use cpal::traits::{DeviceTrait, HostTrait};

use crate::Error;
use crate::error::suggestion;

pub(super) const JACK: &str = "jack";
pub(super) const DEFAULT: &str = "default";

const ADVICE: &str = "`ouro play --list` shows the devices, --device picks one, and `ouro render` needs none";

pub(in crate::cli) struct Device {
    /// What selects it, from one run to the next.
    pub id: String,
    pub name: String,
    pub(super) handle: cpal::Device,
}

impl Device {
    pub(super) fn failure(&self, error: &cpal::Error) -> Error {
        Error::new(format!(
            "cannot play on {}: {}\n{ADVICE}",
            self.name,
            error.to_string().trim_end_matches('.')
        ))
    }
}

/// Every output, with the one that is used unless another is chosen first.
pub(in crate::cli) fn devices() -> Vec<Device> {
    let others = system_host().into_iter().flat_map(|host| host.output_devices().into_iter().flatten());
    let others = others.filter_map(|handle| {
        let id = handle.id().ok()?.id().to_owned();
        let name = handle.description().map_or_else(|_| id.clone(), |about| about.name().to_owned());
        (id != DEFAULT && id != JACK).then_some(Device { id, name, handle })
    });
    let working_default = system_default().filter(|device| device.handle.default_output_config().is_ok());
    jack().into_iter().chain(working_default).chain(others).collect()
}

pub(super) fn find(wanted: Option<&str>) -> Result<Device, Error> {
    let none =
        || Error::new(format!("there is no audio output; connect one, or start your sound server\n{ADVICE}"));
    let Some(wanted) = wanted else {
        let is_missing = |device: &Device| {
            let config = device.handle.default_output_config();
            config.is_err_and(|error| error.kind() == cpal::ErrorKind::DeviceNotAvailable)
        };
        return jack().or_else(|| system_default().filter(|device| !is_missing(device))).ok_or_else(none);
    };
    match wanted.to_lowercase().as_str() {
        JACK => jack().ok_or_else(|| Error::new(format!("no JACK server is running\n{ADVICE}"))),
        DEFAULT => system_default().ok_or_else(none),
        part => {
            let mut all = devices();
            let named = || all.iter().position(|device| device.name.to_lowercase().contains(part));
            let index =
                all.iter().position(|device| device.id == wanted).or_else(named).ok_or_else(|| {
                    let hint = suggestion(wanted, all.iter().flat_map(|device| [&*device.id, &device.name]));
                    Error::new(format!("there is no audio output `{wanted}`{hint}\n{ADVICE}"))
                })?;
            Ok(all.swap_remove(index))
        }
    }
}

fn jack() -> Option<Device> {
    // The host would name the client after cpal and the process, which no patch bay could remember.
    type JackDevice = <cpal::platform::JackHost as HostTrait>::Device;
    let (connects_to_speakers, starts_server) = (true, false);
    let handle = JackDevice::default_output_device("ouro", connects_to_speakers, starts_server).ok()?.into();
    Some(Device { id: JACK.into(), name: "JACK".into(), handle })
}

fn system_default() -> Option<Device> {
    let handle = system_host()?.default_output_device()?;
    Some(Device { id: DEFAULT.into(), name: "the system's default output".into(), handle })
}

/// `cpal::default_host` would panic on a broken ALSA configuration.
fn system_host() -> Option<cpal::Host> {
    crate::cli::alsa::silence_errors();
    let mut ids = cpal::available_hosts().into_iter().filter(|&id| id != cpal::HostId::Jack);
    ids.find_map(|id| cpal::host_from_id(id).ok())
}
