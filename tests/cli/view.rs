//! `supercube view`: its server, and the page that it writes. The page itself is tested in ports/wasm.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command};

use base64::Engine;
use serde_json::{Value, json};
use supercube::Scube;

use crate::support::Sandbox;

/// A running command, and the page's address in two parts.
struct Served {
    child: Child,
    host: String,
    root: String,
}

impl Served {
    fn start(mut command: Command) -> Self {
        let (mut child, mut line) = (command.spawn().unwrap(), String::new());
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let address = line.trim_end().strip_prefix("http://").unwrap_or_default();
        let (host, root) = address.split_at(address.find('/').unwrap_or(0));
        Self { child, host: host.into(), root: root.into() }
    }

    /// The head and the body of the answer.
    fn ask(&self, start: &str, headers: &str) -> (String, Vec<u8>) {
        let (mut stream, mut answer) = (TcpStream::connect(&self.host).unwrap(), Vec::new());
        let request = format!("{start} HTTP/1.1\r\n{headers}Connection: close\r\n\r\n");
        stream.write_all(request.as_bytes()).unwrap();
        stream.read_to_end(&mut answer).unwrap();
        let body =
            answer.split_off(answer.windows(4).position(|end| end == b"\r\n\r\n").unwrap() + 4);
        (String::from_utf8(answer).unwrap(), body)
    }

    fn get(&self, name: &str, headers: &str) -> (String, Vec<u8>) {
        self.ask(&format!("GET {}{name}", self.root), &format!("Host: {}\r\n{headers}", self.host))
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

fn with_curve() -> (Sandbox, Vec<u8>) {
    let (sandbox, bytes) = (Sandbox::new(), include_bytes!("../golden/v1-1d-size.scube"));
    sandbox.write("curve.scube", bytes);
    (sandbox, bytes.into())
}

/// What a page says of its file, and the bytes that it holds.
fn contents(page: &str) -> (Value, Vec<u8>) {
    let text = |id: &str| {
        let after = page.split_once(&format!("<script id=\"{id}\"")).unwrap().1;
        after.split_once('>').unwrap().1.split_once("</script>").unwrap().0
    };
    let bytes = base64::engine::general_purpose::STANDARD.decode(text("data")).unwrap();
    (serde_json::from_str(text("given")).unwrap(), bytes)
}

fn page_of(sandbox: &Sandbox, arguments: &str) -> (Value, Vec<u8>) {
    sandbox.run(&format!("view {arguments} -o page.html"));
    contents(&std::fs::read_to_string(sandbox.path("page.html")).unwrap())
}

#[test]
fn it_serves_the_page_and_ranges_of_the_file() {
    let (sandbox, bytes) = with_curve();
    let (served, len) = (Served::start(sandbox.command("view curve.scube --no-open")), bytes.len());
    assert!(served.host.starts_with("127.0.0.1:"));
    let (head, page) = served.get("?any=query", "");
    assert!(head.starts_with("HTTP/1.1 200") && head.contains("text/html"), "{head}");
    let given = json!({ "name": "curve.scube", "field": [0, 0], "address": "field.scube" });
    assert_eq!(contents(&String::from_utf8(page).unwrap()), (given, Vec::new()));

    for (range, part) in
        [("3-9", 3..10), ("100-", 100..len), ("-7", len - 7..len), ("5-99999999", 5..len)]
    {
        let (head, body) = served.get("field.scube", &format!("range: bytes={range}\r\n"));
        let told = format!("Content-Range: bytes {}-{}/{len}\r\n", part.start, part.end - 1);
        assert!(head.starts_with("HTTP/1.1 206") && head.contains(&told), "{head}");
        assert_eq!(body, bytes[part]);
    }
    for ignored in ["", "Range: bytes=9-3\r\n", "Range: bytes=0-1,4-5\r\n", "Range: lines=1-2\r\n"]
    {
        let (head, body) = served.get("field.scube", ignored);
        assert!(head.starts_with("HTTP/1.1 200") && body == bytes, "{ignored}: {head}");
    }
    assert!(served.get("field.scube", &format!("Range: bytes={len}-\r\n")).0.contains(" 416 "));
    let (head, body) =
        served.ask(&format!("HEAD {}field.scube", served.root), "Host: localhost\r\n");
    assert!(head.contains(&format!("Content-Length: {len}\r\n")) && body.is_empty(), "{head}");
}

#[test]
fn it_serves_nothing_else_and_to_no_other_name() {
    let (sandbox, _) = with_curve();
    let [served, other] =
        [(); 2].map(|()| Served::start(sandbox.command("view curve.scube --no-open")));
    let status = |start: &str, headers: &str| served.ask(start, headers).0[9..12].to_owned();
    let (root, file) = (&served.root, format!("GET {}field.scube", served.root));
    for host in ["localhost:8000", "LOCALHOST", "[::1]:80", "127.0.0.1"] {
        assert_eq!(status(&file, &format!("Host: {host}\r\n")), "200", "{host}");
    }
    for host in [
        "example.org",
        "localhost.example.org:80",
        "127.0.0.1.example.org",
        "",
        "localhost\r\nHost: example.org",
    ] {
        assert_eq!(status(&file, &format!("Host: {host}\r\n")), "403", "{host}");
    }
    assert_eq!(status(&file, ""), "403");
    let beside = ["brain.nrrd", "curve.scube", "../brain.nrrd"].map(|name| format!("{root}{name}"));
    for path in beside.iter().map(String::as_str).chain(["/", "/field.scube", &other.root]) {
        assert_eq!(status(&format!("GET {path}"), "Host: localhost\r\n"), "404", "{path}");
    }
    assert_eq!(status(&format!("PUT {root}field.scube"), "Host: localhost\r\n"), "405");
    let port = served.host.split_once(':').unwrap().1;
    assert!(
        sandbox
            .refusal(&format!("view curve.scube --no-open --port {port}"))
            .contains("another --port")
    );
}

#[test]
#[cfg(unix)]
fn it_hands_the_address_to_the_browser() {
    let (sandbox, _) = with_curve();
    // The shell stands in for a browser. It finds no script of that name, and says which it was given.
    for (browser, says_address) in [("sh", true), ("no-such-browser", false)] {
        let mut command = sandbox.command("view curve.scube");
        command.env("BROWSER", browser);
        let mut served = Served::start(command);
        let wanted = if says_address { &served.root } else { "cannot start no-such-browser" };
        let mut notes = BufReader::new(served.child.stderr.take().unwrap()).lines().take(2);
        assert!(notes.any(|line| line.unwrap().contains(wanted)), "{browser}");
        assert!(served.get("", "").0.starts_with("HTTP/1.1 200"));
    }
}

#[test]
fn a_page_holds_what_build_would_write() {
    let sandbox = Sandbox::new();
    for flags in ["", " --max-error 3"] {
        sandbox.run(&format!("build geoid.nrrd -o geoid.scube{flags}"));
        let built = std::fs::read(sandbox.path("geoid.scube")).unwrap();
        assert!(page_of(&sandbox, &format!("geoid.nrrd{flags}")).1 == built);
        assert!(page_of(&sandbox, "geoid.scube").1 == built);
    }
}

#[test]
#[cfg(unix)]
fn a_name_stays_text() {
    let ((sandbox, bytes), name) = (with_curve(), "<!--<script>\"&.scube");
    sandbox.write(name, &bytes);
    assert_eq!(page_of(&sandbox, name).0["name"], name);
    assert!(!std::fs::read_to_string(sandbox.path("page.html")).unwrap().contains("<!--<script>"));
}

#[test]
fn all_channels_and_frames_are_shown_unless_one_is_chosen() {
    let sandbox = Sandbox::new();
    sandbox.write("map.csv", "x,y,a,b\n0,0,1,5\n1,0,2,6\n0,1,3,7\n1,1,4,9\n");
    for (name, shape) in [("vectors.npy", "(2, 6, 5, 3)"), ("steps.npy", "(2, 3, 5, 6)")] {
        let header = format!("{{'descr': '|u1', 'fortran_order': False, 'shape': {shape}}}");
        let start =
            [&b"\x93NUMPY\x01\x00\x76\x00"[..], format!("{header:117}\n").as_bytes()].concat();
        sandbox.write(name, [start, Vec::from_iter(0..180)].concat());
    }
    for (arguments, expected) in [
        ("map.csv", (2, 1, [2, 2, 1])),
        ("map.csv --array b", (1, 1, [2, 2, 1])),
        ("vectors.npy", (3, 1, [5, 6, 2])),
        ("steps.npy", (1, 2, [6, 5, 3])),
        ("steps.npy --frame 1", (1, 1, [6, 5, 3])),
    ] {
        let scube = Scube::from(page_of(&sandbox, arguments).1);
        let table = scube.table().unwrap();
        assert_eq!(
            (table.channel_count(), table.frame_count(), table.sizes()),
            expected,
            "{arguments}"
        );
    }
    sandbox.run("build map.csv -o map.scube --channels a,b");
    assert_eq!(page_of(&sandbox, "map.scube --channel b").0["field"], json!([1, 0]));
}

#[test]
fn what_cannot_be_shown_is_refused() {
    let (sandbox, bytes) = with_curve();
    sandbox.write("cut.scube", &bytes[..bytes.len() - 1]);
    sandbox.write("lines.scont", include_bytes!("../golden/v1-bilinear.scont"));
    for (arguments, cause) in [
        ("absent.nrrd -o page.html", "absent.nrrd"),
        ("cut.scube -o page.html", "cut short"),
        ("lines.scont -o page.html", "contour set"),
        ("curve.scube -o page.png", ".html"),
        ("curve.scube -o page.html --max-error 1", "built already"),
        ("curve.scube -o page.html --spacing 2", "no file of samples"),
        ("curve.scube -o page.html --frame 3", "no frame 3"),
    ] {
        let message = sandbox.refusal(&format!("view {arguments}"));
        assert!(message.contains(cause) && !sandbox.path("page.html").exists(), "{message}");
    }
}
