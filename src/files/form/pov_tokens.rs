//! The words of POV-Ray's scene language, and its arithmetic on numbers and vectors.

use std::collections::HashMap;

use glam::DVec3;

/// Of brackets and signs within one value.
const DEEPEST: u32 = 64;

/// A name that the file does not declare, or else what stands where a value should.
pub struct Unknown<'a>(pub &'a str);

pub struct Tokens<'a> {
    rest: &'a str,
    pub line: usize,
    /// A number is a vector of three equal ones, as in POV-Ray.
    pub declared: HashMap<&'a str, DVec3>,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        let known = [
            ("x", DVec3::X),
            ("y", DVec3::Y),
            ("z", DVec3::Z),
            ("pi", DVec3::splat(std::f64::consts::PI)),
        ];
        Self {
            rest: text,
            line: 1,
            declared: known.into(),
        }
    }

    fn advance(&mut self, bytes: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(bytes);
        self.line += taken.matches('\n').count();
        taken
    }

    fn skip_comments(&mut self) {
        let mut depth = 0_usize;
        loop {
            let bytes = match self.rest.as_bytes() {
                [] => return,
                [b'/', b'*', ..] => (depth += 1, 2).1,
                [b'*', b'/', ..] if depth > 0 => (depth -= 1, 2).1,
                [b'/', b'/', ..] if depth == 0 => self.rest.find('\n').unwrap_or(self.rest.len()),
                _ => match self
                    .rest
                    .chars()
                    .next()
                    .filter(|next| depth > 0 || next.is_whitespace())
                {
                    Some(next) => next.len_utf8(),
                    None => return,
                },
            };
            self.advance(bytes);
        }
    }

    /// Empty at the end.
    pub fn peek(&mut self) -> &'a str {
        self.skip_comments();
        let until =
            |is_end: &dyn Fn(char) -> bool| self.rest.find(is_end).unwrap_or(self.rest.len());
        let bytes = match self.rest.chars().next() {
            None => 0,
            Some('"') => self.rest[1..]
                .find('"')
                .map_or(self.rest.len(), |at| at + 2),
            Some('0'..='9' | '.') => {
                fast_float2::parse_partial::<f64, _>(self.rest).map_or(1, |(_, bytes)| bytes)
            }
            Some(first) if first.is_ascii_alphabetic() || first == '_' => {
                until(&|c| !c.is_ascii_alphanumeric() && c != '_')
            }
            Some(other) => other.len_utf8(),
        };
        &self.rest[..bytes]
    }

    pub fn take(&mut self) -> &'a str {
        let bytes = self.peek().len();
        self.advance(bytes)
    }

    pub fn take_if(&mut self, token: &str) -> bool {
        self.peek() == token && self.take() == token
    }

    /// Up to and with the brace that closes one that has been taken.
    pub fn skip_block(&mut self) {
        let mut depth = 1_usize;
        while depth > 0 {
            match self.take() {
                "" => return,
                "{" => depth += 1,
                "}" => depth -= 1,
                _ => {}
            }
        }
    }

    pub fn value(&mut self) -> Result<DVec3, Unknown<'a>> {
        self.sum(0)
    }

    fn sum(&mut self, depth: u32) -> Result<DVec3, Unknown<'a>> {
        let mut sum = self.product(depth)?;
        while matches!(self.peek(), "+" | "-") {
            sum += self.product(depth)?;
        }
        Ok(sum)
    }

    fn product(&mut self, depth: u32) -> Result<DVec3, Unknown<'a>> {
        let mut product = self.factor(depth)?;
        while matches!(self.peek(), "*" | "/") {
            product = if self.take() == "*" {
                product * self.factor(depth)?
            } else {
                product / self.factor(depth)?
            };
        }
        Ok(product)
    }

    fn factor(&mut self, depth: u32) -> Result<DVec3, Unknown<'a>> {
        let token = self.peek();
        if depth > DEEPEST || matches!(token, "" | "}" | "{") {
            return Err(Unknown(token));
        }
        self.take();
        match token {
            _ if self.declared.contains_key(token) && self.take_if(".") => {
                let axis = self.take();
                let axis = ["x", "y", "z"]
                    .iter()
                    .position(|name| *name == axis)
                    .ok_or(Unknown(axis))?;
                Ok(DVec3::splat(self.declared[token][axis]))
            }
            "-" => self.factor(depth + 1).map(|value| -value),
            "+" => self.factor(depth + 1),
            "(" => self
                .sum(depth + 1)
                .and_then(|value| self.close(")").map(|()| value)),
            "<" => self.numbers(depth + 1).map(DVec3::from),
            _ => token
                .parse()
                .ok()
                .filter(|number: &f64| number.is_finite())
                .map(DVec3::splat)
                .or(self.declared.get(token).copied())
                .ok_or(Unknown(token)),
        }
    }

    /// What follows a `<`. Commas are optional.
    pub fn numbers<const N: usize>(&mut self, depth: u32) -> Result<[f64; N], Unknown<'a>> {
        let mut numbers = [0.0; N];
        for number in &mut numbers {
            *number = self.sum(depth)?.x;
            self.take_if(",");
        }
        self.close(">").map(|()| numbers)
    }

    fn close(&mut self, bracket: &str) -> Result<(), Unknown<'a>> {
        if self.take_if(bracket) {
            Ok(())
        } else {
            Err(Unknown(self.peek()))
        }
    }
}
