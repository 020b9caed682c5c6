//! The kinds of number that binary files hold.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

impl Number {
    /// By any of the names that PLY, NRRD, C and Rust give it.
    pub fn named(name: &str) -> Option<Self> {
        let name = name
            .trim()
            .to_ascii_lowercase()
            .replace("unsigned", "u")
            .replace("signed", "")
            .replace(' ', "");
        Some(match name.trim_end_matches("_t") {
            "i8" | "int8" | "char" => Self::I8,
            "u8" | "uint8" | "uchar" => Self::U8,
            "i16" | "int16" | "short" | "shortint" => Self::I16,
            "u16" | "uint16" | "ushort" | "ushortint" => Self::U16,
            "i32" | "int32" | "int" => Self::I32,
            "u32" | "uint32" | "uint" => Self::U32,
            "i64" | "int64" | "longlong" | "longlongint" => Self::I64,
            "u64" | "uint64" | "ulonglong" | "ulonglongint" => Self::U64,
            "f32" | "float32" | "float" => Self::F32,
            "f64" | "float64" | "double" => Self::F64,
            _ => return None,
        })
    }

    #[inline]
    pub fn bytes(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }

    /// The little-endian number at the start of `bytes`, which must hold one.
    #[inline(always)]
    pub fn read(self, bytes: &[u8]) -> f64 {
        #[inline(always)]
        fn first<const N: usize>(bytes: &[u8]) -> [u8; N] {
            *bytes
                .first_chunk()
                .expect("the caller has checked the length")
        }
        match self {
            Self::I8 => i8::from_le_bytes(first(bytes)).into(),
            Self::U8 => bytes[0].into(),
            Self::I16 => i16::from_le_bytes(first(bytes)).into(),
            Self::U16 => u16::from_le_bytes(first(bytes)).into(),
            Self::I32 => i32::from_le_bytes(first(bytes)).into(),
            Self::U32 => u32::from_le_bytes(first(bytes)).into(),
            Self::I64 => i64::from_le_bytes(first(bytes)) as f64,
            Self::U64 => u64::from_le_bytes(first(bytes)) as f64,
            Self::F32 => f32::from_le_bytes(first(bytes)).into(),
            Self::F64 => f64::from_le_bytes(first(bytes)),
        }
    }

    /// Stores the nearest number of this kind at the start of `bytes`, little-endian.
    #[inline(always)]
    pub fn write(self, value: f64, bytes: &mut [u8]) {
        let mut put = |own: &[u8]| bytes[..own.len()].copy_from_slice(own);
        // The cast cuts toward zero, and is much faster than `round`.
        let near = value + 0.5_f64.copysign(value);
        match self {
            Self::I8 => put(&(near as i8).to_le_bytes()),
            Self::U8 => put(&[near as u8]),
            Self::I16 => put(&(near as i16).to_le_bytes()),
            Self::U16 => put(&(near as u16).to_le_bytes()),
            Self::I32 => put(&(near as i32).to_le_bytes()),
            Self::U32 => put(&(near as u32).to_le_bytes()),
            Self::I64 => put(&(near as i64).to_le_bytes()),
            Self::U64 => put(&(near as u64).to_le_bytes()),
            Self::F32 => put(&(value as f32).to_le_bytes()),
            Self::F64 => put(&value.to_le_bytes()),
        }
    }

    /// What stands for full brightness.
    pub fn white(self) -> f64 {
        match self {
            Self::F32 | Self::F64 => 1.0,
            Self::I8 => 127.0,
            Self::I16 => 32_767.0,
            Self::U16 => 65_535.0,
            _ => 255.0,
        }
    }
}
