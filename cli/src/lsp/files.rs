//! URIs and paths, and copies of the standard library that an editor can open.

use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use munu_certificate::raw::write_atomically;
use munu_surface::Source;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};

use super::document::{Documents, Text};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// None unless the URI names a local file.
pub fn path_of(uri: &str) -> Option<String> {
    let rest = uri.strip_prefix("file:")?;
    let encoded = rest.strip_prefix("//localhost").or(rest.strip_prefix("//")).unwrap_or(rest);
    let path = percent_decode_str(encoded).decode_utf8().ok()?;
    path.strip_prefix('/').map(|relative| if cfg!(windows) { relative } else { &path }.to_owned())
}

fn uri_of(path: &Path) -> io::Result<String> {
    let path = std::path::absolute(path)?.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    Ok(format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), ESCAPED)))
}

/// The part of a standard module's name that is a relative path.
pub fn standard_path(source: &Source) -> Option<&str> {
    source.name().strip_prefix("<std>/")
}

fn copy_standard(relative: &str, text: &str) -> io::Result<PathBuf> {
    let named = |name| std::env::var_os(name).map(PathBuf::from).filter(|folder| folder.is_absolute());
    let cache = named("XDG_CACHE_HOME").or_else(|| Some(std::env::home_dir()?.join(".cache")));
    let cache = cache.ok_or_else(|| io::Error::other("neither XDG_CACHE_HOME nor HOME is set"))?;
    let file = cache.join("munu").join(env!("CARGO_PKG_VERSION")).join(relative);
    if !std::fs::read(&file).is_ok_and(|old| old == text.as_bytes()) {
        file.parent().map(std::fs::create_dir_all).transpose()?;
        write_atomically(&file, |output| output.write_all(text.as_bytes()))?;
    }
    Ok(file)
}

/// The protocol's `Location` of a range in any source that a check has read.
pub fn location(documents: &Documents, source: &Source, range: Range<usize>) -> Result<Value, String> {
    if let Some(open) = documents.values().find(|document| document.source.name() == source.name()) {
        return Ok(json!({ "uri": open.uri, "range": open.text.span(range) }));
    }
    let path = standard_path(source).map_or(Ok(source.name().into()), |it| copy_standard(it, source.text()));
    let uri =
        path.and_then(|path| uri_of(&path)).map_err(|error| format!("cannot open `{}`: {error}", source.name()))?;
    Ok(json!({ "uri": uri, "range": Text::new(source.text().to_owned()).span(range) }))
}
