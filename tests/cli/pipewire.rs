//! `ouro play` on a private PipeWire server, whose outputs lead nowhere.

use std::process::Command;

use crate::sandbox::{Background, OURO, Sandbox, expect, wait_until};
use crate::support::{off, on};

struct Desk {
    /// In the order in which they are stopped.
    servers: Vec<Background>,
    sandbox: Sandbox,
}

impl Desk {
    /// With the outputs `one`, which is the default, and `two`.
    fn start() -> Self {
        let mut desk = Self { servers: Vec::new(), sandbox: Sandbox::new() };
        desk.sandbox.song(&[on(0.0, 69, 90), off(600.0, 69)], 600.0);
        desk.sandbox.write("alsa.conf", "pcm.default { type pipewire }");
        let bus = format!("--session --address=unix:path={}", desk.sandbox.path("bus").display());
        for (program, arguments, socket) in
            [("dbus-daemon", &*bus, "bus"), ("pipewire", "", "pipewire-0"), ("wireplumber", "", "bus")]
        {
            desk.servers.insert(0, Background::start(desk.command(program, arguments)));
            wait_until(program, || desk.sandbox.path(socket).exists());
        }
        for name in ["one", "two"] {
            desk.add_output(name);
        }
        desk
    }

    fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = self.sandbox.command(program, arguments);
        command.envs(["XDG_RUNTIME_DIR", "XDG_STATE_HOME"].map(|name| (name, self.sandbox.path(""))));
        command.env("DBUS_SESSION_BUS_ADDRESS", format!("unix:path={}", self.sandbox.path("bus").display()));
        command
            .env_remove("JACK_DEFAULT_SERVER")
            .env_remove("PIPEWIRE_REMOTE")
            .env_remove("PIPEWIRE_RUNTIME_DIR");
        command
    }

    fn run(&self, program: &str, arguments: &str) -> String {
        expect(0, self.command(program, arguments).output().unwrap()).out
    }

    fn add_output(&self, name: &str) {
        let kind = "factory.name=support.null-audio-sink,media.class=Audio/Sink,audio.position=[FL,FR]";
        self.run("pw-cli", &format!("create-node adapter {{{kind},object.linger=true,node.name={name}}}"));
        wait_until(name, || self.run("pw-link", "--input").contains(&format!("{name}:playback_FR")));
    }

    fn wait_for_links_to(&self, name: &str) {
        wait_until(name, || {
            let links = self.run("pw-link", "--links");
            links.matches("|->").count() == 2 && links.matches(&format!("|-> {name}:playback")).count() == 2
        });
    }
}

fn wait_for(player: &Background, message: &str) {
    wait_until(message, || player.messages().contains(message) || player.messages().contains("error"));
    assert!(player.messages().contains(message), "{}", player.messages());
}

#[test]
#[ignore = "needs PipeWire"]
fn through_jack_the_sound_follows_the_default_output_and_the_rate() {
    let desk = Desk::start();
    let mut player =
        Background::start(desk.command("pw-jack", &format!("{OURO} play song.mid -p init-sine")));
    desk.wait_for_links_to("one");
    desk.run("pw-metadata", r#"0 default.configured.audio.sink {"name":"two"} Spa:String:JSON"#);
    desk.wait_for_links_to("two");
    desk.run("pw-cli", "destroy two");
    desk.wait_for_links_to("one");
    desk.run("pw-cli", "destroy one");
    wait_for(&player, "the output has gone");
    desk.add_output("three");
    desk.wait_for_links_to("three");
    desk.run("pw-metadata", "-n settings 0 clock.force-rate 44100");
    wait_for(&player, "playing on JACK at 44100 Hz");
    desk.wait_for_links_to("three");
    player.signal("INT");
    player.expect(0);
}

#[test]
#[ignore = "needs PipeWire"]
fn through_alsa_the_audio_thread_sleeps_between_buffers_and_ends_with_the_server() {
    let mut desk = Desk::start();
    let mut player =
        Background::start(desk.command(OURO, "play song.mid -p init-sine --device default --block-size 512"));
    desk.wait_for_links_to("one");
    // A thread that spins never goes to sleep. The main thread and PipeWire's own have the program's name.
    wait_until("the audio thread to have slept 300 times", || {
        let threads = std::fs::read_dir(format!("/proc/{}/task", player.id())).unwrap();
        let mut sleeps = threads.flatten().filter_map(|thread| {
            let status = std::fs::read_to_string(thread.path().join("status"))
                .ok()
                .filter(|status| !status.starts_with("Name:\touro\n"))?;
            status
                .lines()
                .find_map(|line| line.strip_prefix("voluntary_ctxt_switches:")?.trim().parse::<u32>().ok())
        });
        sleeps.any(|count| count > 300)
    });
    desk.servers.clear();
    player.expect(1).assert_says("PipeWire does not answer");
}
