//! The values that the program and a worker exchange, and their bytes.

use crate::document::{self, Node};
use std::io::{self, Read};

/// A reply's texts and arrays are no longer than this, and its maps nest no deeper than that.
const MOST_ITEMS: usize = 1 << 28;
const MOST_DEPTH: usize = 4;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    Flag(bool),
    Integer(i32),
    Number(f64),
    Text(String),
    Array(Vec<f64>),
    List(Vec<Value>),
    Map(Vec<(String, Value)>),
}

impl Value {
    pub fn map<const N: usize>(entries: [(&str, Self); N]) -> Self {
        Self::Map(entries.into_iter().map(|(key, value)| (key.into(), value)).collect())
    }

    pub fn text(text: impl Into<String>) -> Self {
        Self::Text(text.into())
    }

    pub fn texts(texts: &[String]) -> Self {
        Self::List(texts.iter().map(Self::text).collect())
    }

    /// A whole number is an integer however it is spelt, since the design's digest cannot tell.
    pub fn number(number: f64) -> Self {
        let whole = number as i32;
        if f64::from(whole) == number && whole != i32::MIN {
            Self::Integer(whole)
        } else {
            Self::Number(number)
        }
    }

    /// A value of an experiment file. The order of keys is no part of a design, so they are sorted.
    pub fn of(node: &Node) -> Self {
        match &node.value {
            document::Value::Flag(flag) => Self::Flag(*flag),
            document::Value::Integer(number) => Self::number(*number as f64),
            document::Value::Float(number) => Self::number(*number),
            document::Value::Text(text) if text == "inf" => Self::Number(f64::INFINITY),
            document::Value::Text(text) if text == "-inf" => Self::Number(f64::NEG_INFINITY),
            document::Value::Text(text) => Self::text(text),
            document::Value::List(items) => Self::List(items.iter().map(Self::of).collect()),
            document::Value::Table(entries) => {
                let mut entries: Vec<_> =
                    entries.iter().map(|(key, node)| (key.clone(), Self::of(node))).collect();
                entries.sort_by(|a, b| a.0.cmp(&b.0));
                Self::Map(entries)
            }
        }
    }

    /// Takes an entry out of a map.
    pub fn take(&mut self, key: &str) -> Option<Self> {
        let Self::Map(entries) = self else { return None };
        let place = entries.iter().position(|(own, _)| own == key)?;
        Some(entries.swap_remove(place).1)
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.write(&mut bytes);
        bytes
    }

    fn write(&self, bytes: &mut Vec<u8>) {
        let mut start = |tag: u8, count: i32| {
            bytes.push(tag);
            bytes.extend(count.to_le_bytes());
        };
        match self {
            Self::Flag(flag) => start(b'B', i32::from(*flag)),
            Self::Integer(number) => start(b'I', *number),
            Self::Number(number) => {
                bytes.push(b'N');
                bytes.extend(number.to_le_bytes());
            }
            Self::Text(text) => {
                start(b'T', text.len() as i32);
                bytes.extend(text.as_bytes());
            }
            Self::Array(numbers) => {
                start(b'A', numbers.len() as i32);
                let from = bytes.len();
                bytes.resize(from + 8 * numbers.len(), 0);
                let slots = bytes[from..].as_chunks_mut().0.iter_mut();
                slots.zip(numbers).for_each(|(slot, number)| *slot = number.to_le_bytes());
            }
            Self::List(items) => {
                start(b'L', items.len() as i32);
                items.iter().for_each(|item| item.write(bytes));
            }
            Self::Map(entries) => {
                start(b'M', entries.len() as i32);
                for (key, value) in entries {
                    Self::text(key).write(bytes);
                    value.write(bytes);
                }
            }
        }
    }

    /// Reads a reply, which is made of maps, texts and arrays.
    pub fn read(from: &mut impl Read) -> io::Result<Self> {
        Self::read_nested(from, 0)
    }

    fn read_nested(from: &mut impl Read, depth: usize) -> io::Result<Self> {
        let garbled = || io::Error::new(io::ErrorKind::InvalidData, "its reply is garbled");
        let mut start = [0; 5];
        from.read_exact(&mut start)?;
        let [tag, count @ ..] = start;
        let count = u32::from_le_bytes(count) as usize;
        let mut bytes = |count: usize| {
            let mut bytes = vec![0; count];
            from.read_exact(&mut bytes).map(|()| bytes)
        };
        match tag {
            _ if count > MOST_ITEMS || depth > MOST_DEPTH => Err(garbled()),
            b'T' => Ok(Self::text(String::from_utf8_lossy(&bytes(count)?))),
            b'A' => {
                let bytes = bytes(8 * count)?;
                Ok(Self::Array(
                    bytes.as_chunks().0.iter().map(|&own| f64::from_le_bytes(own)).collect(),
                ))
            }
            b'M' => {
                let mut next = || Self::read_nested(from, depth + 1);
                let entry = |_| match next()? {
                    Self::Text(key) => Ok((key, next()?)),
                    _ => Err(garbled()),
                };
                (0..count).map(entry).collect::<io::Result<_>>().map(Self::Map)
            }
            _ => Err(garbled()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Value;

    #[test]
    fn the_bytes_are_those_that_the_manual_gives() {
        let reply = Value::map([("values", Value::Array(vec![1.5]))]);
        let bytes = b"M\x01\0\0\0T\x06\0\0\0valuesA\x01\0\0\0\0\0\0\0\0\0\xf8\x3f";
        assert_eq!(reply.to_bytes(), bytes);
        assert_eq!(Value::read(&mut &bytes[..]).unwrap(), reply);
        assert!((0..bytes.len()).all(|cut| Value::read(&mut &bytes[..cut]).is_err()));
        assert!(Value::read(&mut &b"A\xff\xff\xff\xff"[..]).is_err());
    }
}
