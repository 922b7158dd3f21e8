//! A `postgres://` URL, and its parts.

use std::error::Error;

use beanbed_core::BoxError;
use tokio_postgres::Config;
use tokio_postgres::config::Host;

/// What tokio-postgres needs from a URL's query. The rest is passed on to the service's client.
const CONNECTION_KEYS: [&str; 6] = ["host", "port", "user", "password", "dbname", "options"];

pub(super) const NO_TLS: &str = "beanbed does not speak TLS; name a server that also takes plain \
    connections, or a tunnel to this one";

const NO_HOST: &str = "it names no host\nhint: PGHOST is not read; write postgres://localhost/…, or \
    name the folder of the server's socket, as in postgres:///…?host=/var/run/postgresql";

type ReadPart = fn(&Address) -> String;

/// The properties of a database, each by the last word of its key, as in `postgres.url`.
pub(super) const PROPERTIES: [(&str, ReadPart); 6] = [
    ("url", Address::url),
    ("host", |address| address.host.clone()),
    ("port", |address| address.port.to_string()),
    ("user", |address| address.user.clone().unwrap_or_default()),
    ("password", |address| address.password.clone()),
    ("name", |address| address.database.clone()),
];

#[derive(Clone)]
pub(super) struct Address {
    /// The URL up to its path.
    origin: String,
    /// The URL's query with its `?`, less the database's name.
    query: String,
    options: String,
    /// A name, an IP address or the folder of a socket.
    pub(super) host: String,
    pub(super) port: u16,
    /// `None` stands for the user of the operating system.
    pub(super) user: Option<String>,
    pub(super) password: String,
    pub(super) database: String,
}

impl Address {
    /// No error quotes the URL, which may hold a password.
    pub(super) fn parse(url: &str) -> Result<Self, BoxError> {
        let rest = (url.strip_prefix("postgres://"))
            .or_else(|| url.strip_prefix("postgresql://"))
            .ok_or("it must start with postgres://")?;
        let after_login = rest.split_once('@').map_or(rest, |(_, after)| after);
        let (location, query) = after_login.split_once('?').unwrap_or((after_login, ""));
        if location.contains('@') {
            return Err("it has a second @; in a password, write that as %40".into());
        }
        let start = url.len() - after_login.len();
        let origin = &url[..start + location.find('/').unwrap_or(location.len())];

        let pairs = query.split('&').filter(|pair| !pair.is_empty());
        let demands_tls = |pair: &str| pair == "sslmode=require" || pair.starts_with("sslmode=ver");
        if pairs.clone().any(demands_tls) {
            return Err(format!("its sslmode demands TLS, and {NO_TLS}").into());
        }
        let query_of = |is_kept: fn(&str) -> bool| {
            let is_kept = |pair: &&str| is_kept(pair.split('=').next().unwrap_or(pair));
            match pairs.clone().filter(is_kept).collect::<Vec<_>>().join("&") {
                query if query.is_empty() => query,
                query => format!("?{query}"),
            }
        };
        let known = query_of(|key| CONNECTION_KEYS.contains(&key));
        let config = format!("{}{known}", &url[..start + location.len()]).parse::<Config>();
        let config = config.map_err(|error| error.source().unwrap_or(&error).to_string())?;
        let host = match config.get_hosts().last() {
            Some(Host::Tcp(host)) if !host.is_empty() => host.clone(),
            #[cfg(unix)]
            Some(Host::Unix(folder)) => folder.display().to_string(),
            _ => return Err(NO_HOST.into()),
        };
        // A host in the query stands in for the one before the path, and keeps its port.
        let port = config.get_ports().last().copied().unwrap_or(5432);
        let password = config.get_password().unwrap_or_default();
        Ok(Self {
            origin: origin.to_owned(),
            query: query_of(|key| key != "dbname"),
            options: config.get_options().unwrap_or_default().to_owned(),
            host,
            port,
            user: config.get_user().map(str::to_owned),
            password: String::from_utf8_lossy(password).into_owned(),
            database: config.get_dbname().unwrap_or("postgres").to_owned(),
        })
    }

    /// Another database of this server. Its name must need no escape in a URL.
    pub(super) fn of_database(&self, name: &str) -> Self {
        Self {
            database: name.to_owned(),
            ..self.clone()
        }
    }

    pub(super) fn url(&self) -> String {
        format!("{}/{}{}", self.origin, self.database, self.query)
    }

    /// `options` are the server's, such as `-c name=value`.
    pub(super) fn config(&self, options: &str) -> Config {
        let mut config = Config::new();
        config.host(&self.host).port(self.port);
        config.dbname(&self.database);
        config.options(format!("{} {options}", self.options).trim());
        if let Some(user) = &self.user {
            config.user(user);
        }
        if !self.password.is_empty() {
            config.password(&self.password);
        }
        config
    }

    /// The variables that lead a program built on libpq, such as `psql`, to this database.
    pub(super) fn libpq_variables(&self) -> Vec<(&'static str, String)> {
        let mut variables = vec![
            ("PGHOST", self.host.clone()),
            ("PGPORT", self.port.to_string()),
            ("PGDATABASE", self.database.clone()),
            ("PGPASSWORD", self.password.clone()),
        ];
        variables.extend(self.user.clone().map(|user| ("PGUSER", user)));
        variables
    }

    /// `text` without the password.
    pub(super) fn masked(&self, text: &str) -> String {
        if self.password.is_empty() {
            return text.to_owned();
        }
        // A password such as `postgres` is also a word, and masking that would give it away.
        let is_word = self.password.len() < 12 && self.password.chars().all(char::is_lowercase);
        let mut text = text.to_owned();
        for password in [self.password.as_str()]
            .into_iter()
            .chain(self.password_as_written())
        {
            text = if is_word {
                (text.replace(&format!(":{password}@"), ":******@"))
                    .replace(&format!("password={password}"), "password=******")
            } else {
                text.replace(password, "******")
            };
        }
        text
    }

    /// With the escapes that it has in the URL, which a program may print.
    fn password_as_written(&self) -> Option<&str> {
        let mut pairs = self.query.split(['?', '&']);
        let in_query = pairs.find_map(|pair| pair.strip_prefix("password="));
        in_query.or_else(|| {
            let (login, _) = self.origin.split_once("://")?.1.split_once('@')?;
            Some(login.split_once(':')?.1)
        })
    }
}
