//! Serves one page and one file to this machine, with as much of HTTP/1.1 as a browser needs for that.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::ops::Range;
use std::thread;
use std::time::Duration;

use crate::{Error, Result};

/// The file's address, from the page's.
pub(super) const FILE: &str = "field.scube";
/// Browsers send the cookies of all other servers on this machine.
const LONGEST_HEAD: u64 = 1 << 16;
const PATIENCE: Duration = Duration::from_secs(60);

pub(super) struct Server {
    listener: TcpListener,
    port: u16,
    /// The page's path. It is random, since the machine's other users can reach the port too.
    root: String,
}

#[derive(Default)]
struct Request {
    method: String,
    path: String,
    hosts: Vec<String>,
    range: Option<String>,
    is_last: bool,
}

struct Response<'a> {
    status: &'static str,
    kind: &'static str,
    /// Whole lines.
    headers: String,
    body: &'a [u8],
}

impl Server {
    pub fn bind(port: u16) -> Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(|error| {
            Error::new(format_args!("cannot serve on port {port}: {error}; try another --port"))
        })?;
        // The standard library takes a hasher's key from the system's random numbers.
        let [high, low] = [0, 1].map(|half: u8| RandomState::new().hash_one(half));
        Ok(Self {
            port: listener.local_addr()?.port(),
            listener,
            root: format!("/{high:016x}{low:016x}/"),
        })
    }

    pub fn address(&self) -> String {
        format!("http://{}:{}{}", Ipv4Addr::LOCALHOST, self.port, self.root)
    }

    /// Runs until the program is ended.
    pub fn serve(&self, page: &[u8], file: &[u8]) -> Result<()> {
        thread::scope(|scope| {
            for stream in self.listener.incoming() {
                // A browser drops connections whenever it likes, which is no fault of ours.
                let talk = move || stream.and_then(|stream| self.talk(&stream, page, file));
                _ = thread::Builder::new().spawn_scoped(scope, talk);
            }
        });
        Ok(())
    }

    fn talk(&self, mut stream: &TcpStream, page: &[u8], file: &[u8]) -> io::Result<()> {
        stream.set_read_timeout(Some(PATIENCE))?;
        stream.set_nodelay(true)?;
        let mut reader = BufReader::new(stream);
        while let Some(request) = Request::read(&mut reader)? {
            let Response { status, kind, headers, body } = self.answer(&request, page, file);
            let head = format!(
                "HTTP/1.1 {status}\r\nContent-Type: {kind}\r\nContent-Length: {}\r\n{headers}\
                 Cache-Control: no-store\r\nX-Content-Type-Options: nosniff\r\n\
                 Cross-Origin-Resource-Policy: same-origin\r\nReferrer-Policy: no-referrer\r\n\r\n",
                body.len()
            );
            stream.write_all(head.as_bytes())?;
            if request.method != "HEAD" {
                stream.write_all(body)?;
            }
            if request.is_last {
                break;
            }
        }
        Ok(())
    }

    fn answer<'a>(&self, request: &Request, page: &'a [u8], file: &'a [u8]) -> Response<'a> {
        let path = request.path.split('?').next().unwrap_or_default();
        match path.strip_prefix(&self.root) {
            // Another site can point its own name at this address, and would then be the page's origin.
            _ if !matches!(&request.hosts[..], [host] if is_loopback(host)) => {
                Response::refusal("403 Forbidden")
            }
            _ if !request.only_reads() => Response {
                headers: "Allow: GET, HEAD\r\n".into(),
                ..Response::refusal("405 Method Not Allowed")
            },
            Some("") => Response::of("text/html; charset=utf-8", page),
            Some(FILE) => Response::of_file(file, request.range.as_deref()),
            _ => Response::refusal("404 Not Found"),
        }
    }
}

/// The port may be any, as at the near end of a tunnel.
fn is_loopback(host: &str) -> bool {
    let with_port = host.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok());
    let name = with_port.map_or(host, |(name, _)| name);
    ["127.0.0.1", "localhost", "[::1]"].iter().any(|own| name.eq_ignore_ascii_case(own))
}

impl Request {
    /// `None` if the connection ends before the request's head does, or that is too long.
    fn read(reader: &mut impl BufRead) -> io::Result<Option<Self>> {
        let (mut lines, mut request) = (reader.take(LONGEST_HEAD).split(b'\n'), Self::default());
        let mut next = || {
            lines
                .next()
                .transpose()
                .map(|line| line.map(|line| String::from_utf8_lossy(&line).into_owned()))
        };
        let Some(first) = next()? else { return Ok(None) };
        let mut words = first.split_whitespace().map(str::to_owned);
        [request.method, request.path] = [(); 2].map(|()| words.next().unwrap_or_default());
        // No body is read, so nothing can follow a request that may have one.
        request.is_last = words.next().as_deref() != Some("HTTP/1.1") || !request.only_reads();
        while let Some(line) = next()? {
            if line.trim().is_empty() {
                return Ok(Some(request));
            }
            let (name, value) = line.split_once(':').unwrap_or_default();
            match (name.to_ascii_lowercase().as_str(), value.trim()) {
                ("host", host) => request.hosts.push(host.into()),
                ("range", range) => request.range = Some(range.into()),
                ("connection", wish) => request.is_last |= wish.eq_ignore_ascii_case("close"),
                ("content-length" | "transfer-encoding", _) => request.is_last = true,
                _ => {}
            }
        }
        Ok(None)
    }

    fn only_reads(&self) -> bool {
        matches!(self.method.as_str(), "GET" | "HEAD")
    }
}

impl<'a> Response<'a> {
    fn of(kind: &'static str, body: &'a [u8]) -> Self {
        Self { status: "200 OK", kind, headers: String::new(), body }
    }

    fn refusal(status: &'static str) -> Self {
        Self { status, ..Self::of("text/plain", status.as_bytes()) }
    }

    fn of_file(file: &'a [u8], range: Option<&str>) -> Self {
        let (whole, len) = (Self::of("application/octet-stream", file), file.len());
        match range.and_then(|text| range_in(text, len)) {
            None => Self { headers: "Accept-Ranges: bytes\r\n".into(), ..whole },
            Some(range) if range.is_empty() => Self {
                headers: format!("Content-Range: bytes */{len}\r\n"),
                ..Self::refusal("416 Range Not Satisfiable")
            },
            Some(Range { start, end }) => Self {
                status: "206 Partial Content",
                headers: format!("Content-Range: bytes {start}-{}/{len}\r\n", end - 1),
                body: &file[start..end],
                ..whole
            },
        }
    }
}

/// What `bytes=2-5`, `bytes=2-` or `bytes=-5` asks of a file. RFC 9110 lets a server ignore any other
/// form, and send the whole file.
fn range_in(text: &str, len: usize) -> Option<Range<usize>> {
    let number = |digits: &str| digits.parse::<usize>().ok();
    match text.strip_prefix("bytes=")?.split_once('-')? {
        ("", count) => Some(len.saturating_sub(number(count)?)..len),
        (first, "") => Some(number(first)?..len),
        (first, last) => {
            let (first, last) = (number(first)?, number(last)?);
            (first <= last).then(|| first..last.saturating_add(1).min(len))
        }
    }
}
