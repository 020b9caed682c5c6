//! Haply's Inverse3 and Minverse with a VerseGrip, through the maker's Inverse Service.

mod basis;
mod messages;
mod session;

use std::fmt;
use std::io::ErrorKind;
use std::net::{SocketAddr, TcpStream, ToSocketAddrs};
use std::time::Duration;

use glam::Vec3;
use tungstenite::protocol::WebSocketConfig;
use tungstenite::{Error, Message, WebSocket};

use super::{Line, Remote};
use crate::hardware::DeviceError;
use crate::{Reading, platform};
use session::Session;

pub const NAME: &str = "haply";
pub const USUAL_ADDRESS: &str = "localhost:10001";

const OPENING_TIME: Duration = Duration::from_secs(2);
/// For the connection that only carries zeros, after the first has broken.
const RECONNECTING_TIME: Duration = Duration::from_millis(200);
const LARGEST_MESSAGE_BYTES: usize = 1 << 20;
/// A flood of messages must not keep a zero from going out.
const MOST_MESSAGES_AT_ONCE: usize = 16;

pub fn open(address: Option<&str>) -> Result<Remote, DeviceError> {
    let address = address.unwrap_or(USUAL_ADDRESS);
    let places = address.to_socket_addrs().map_err(|cause| {
        DeviceError::new(format!(
            "{NAME}: cannot find {address} ({cause}); check the host's name"
        ))
    })?;
    // `localhost` has two addresses, and Windows takes seconds to refuse the one on which nothing listens.
    let mut places: Vec<_> = places.collect();
    places.sort_by_key(SocketAddr::is_ipv6);
    let connect = |place| {
        TcpStream::connect_timeout(place, OPENING_TIME)
            .ok()
            .zip(Some(*place))
    };
    let (stream, place) = places.iter().find_map(connect).ok_or_else(|| {
        DeviceError::absent(format!(
            "{NAME}: Haply's service does not answer at {address}; {}",
            platform::START_HAPLY_SERVICE
        ))
    })?;
    let (socket, greeting) = greet(stream, address, OPENING_TIME).map_err(|cause| {
        DeviceError::new(format!(
            "{NAME}: what answers at {address} is not Haply's service ({cause}); check the port"
        ))
    })?;
    let session = Session::begin(&greeting)?;
    let (limits, notes) = (session.limits(), session.notes());
    let service = Service {
        socket,
        session,
        place,
        address: address.to_owned(),
    };
    Remote::start(service, limits, notes)
}

/// Returns the socket, which no longer blocks, and the service's first message.
fn greet(
    stream: TcpStream,
    address: &str,
    patience: Duration,
) -> Result<(WebSocket<TcpStream>, messages::Report), Box<dyn std::error::Error>> {
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(patience))?;
    stream.set_write_timeout(Some(patience))?;
    let config = WebSocketConfig::default()
        .read_buffer_size(16 << 10)
        .max_frame_size(Some(LARGEST_MESSAGE_BYTES))
        .max_message_size(Some(LARGEST_MESSAGE_BYTES));
    let request = format!("ws://{address}/");
    let (mut socket, _) = tungstenite::client::client_with_config(request, stream, Some(config))?;
    let is_data = |message: &Result<Message, Error>| {
        !matches!(message, Ok(Message::Ping(_) | Message::Pong(_)))
    };
    let first = (0..MOST_MESSAGES_AT_ONCE)
        .map(|_| socket.read())
        .find(is_data);
    let greeting = serde_json::from_slice(&first.ok_or("it sends no data")??.into_data())?;
    socket.get_ref().set_nonblocking(true)?;
    Ok((socket, greeting))
}

struct Service {
    socket: WebSocket<TcpStream>,
    session: Session,
    place: SocketAddr,
    address: String,
}

impl Service {
    fn loss(&self, cause: impl fmt::Display) -> DeviceError {
        DeviceError::absent(format!(
            "{NAME}: the service at {} was lost ({cause}); {}",
            self.address,
            platform::START_HAPLY_SERVICE
        ))
    }
}

fn would_block(error: &Error) -> bool {
    matches!(error, Error::Io(error) if error.kind() == ErrorKind::WouldBlock)
}

impl Line for Service {
    /// What the socket cannot take now goes out with the next call.
    fn send(&mut self, force_n: Vec3) -> Result<(), DeviceError> {
        let message = Message::text(self.session.command(force_n).to_string());
        match self.socket.send(message) {
            Err(error) if !would_block(&error) => Err(self.loss(error)),
            _ => Ok(()),
        }
    }

    fn receive(&mut self) -> Result<Option<Reading>, DeviceError> {
        let mut newest: Option<Reading> = None;
        for _ in 0..MOST_MESSAGES_AT_ONCE {
            let data = match self.socket.read() {
                Ok(message) => message.into_data(),
                Err(error) if would_block(&error) => break,
                Err(error) => return Err(self.loss(error)),
            };
            if let Ok(report) = serde_json::from_slice(&data)
                && let Some(mut reading) = self.session.take(&report)?
            {
                reading.placed |= newest.is_some_and(|earlier| earlier.placed);
                newest = Some(reading);
            }
        }
        Ok(newest)
    }

    fn silence(&self) -> DeviceError {
        self.loss("it has stopped answering")
    }

    fn reconnect(&mut self) -> Result<(), DeviceError> {
        let stream = TcpStream::connect_timeout(&self.place, RECONNECTING_TIME)
            .map_err(|cause| self.loss(cause))?;
        let (socket, greeting) =
            greet(stream, &self.address, RECONNECTING_TIME).map_err(|cause| self.loss(cause))?;
        (self.socket, self.session) = (socket, Session::begin(&greeting)?);
        Ok(())
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        self.socket.close(None).ok();
    }
}
