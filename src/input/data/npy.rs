//! NumPy's .npy files of rows of numbers. Arrays from Python and Rust take this form too.

const SIGNATURE: &[u8] = b"\x93NUMPY";
/// NumPy starts the numbers at a multiple of this.
const ALIGNMENT: usize = 64;

/// Rows of numbers, one after another.
#[derive(Debug, Default)]
pub struct Rows {
    pub width: usize,
    pub values: Vec<f64>,
}

impl Rows {
    pub fn iter(&self) -> impl Iterator<Item = &[f64]> {
        self.values.chunks_exact(self.width)
    }
}

pub fn is_array(bytes: &[u8]) -> bool {
    bytes.starts_with(SIGNATURE)
}

/// The file of these rows.
pub fn array_file(width: usize, values: &[f64]) -> Vec<u8> {
    let header =
        format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({}, {width}), }}", values.len() / width.max(1));
    let before = SIGNATURE.len() + 4;
    let length = (before + header.len() + 1).next_multiple_of(ALIGNMENT) - before;
    let header = format!("{header:0$}\n", length - 1);
    let mut bytes = [SIGNATURE, &[1, 0], &(length as u16).to_le_bytes(), header.as_bytes()].concat();
    bytes.extend(values.iter().flat_map(|value| value.to_le_bytes()));
    bytes
}

/// The header of a file, and the bytes of its numbers.
fn split(bytes: &[u8]) -> Option<(&str, &[u8])> {
    let (&[major, _], rest) = bytes.strip_prefix(SIGNATURE)?.split_first_chunk()?;
    let (length, rest) = rest.split_at_checked(if major == 1 { 2 } else { 4 })?;
    let (header, numbers) = rest.split_at_checked(length.iter().rfold(0, |sum, byte| sum << 8 | usize::from(*byte)))?;
    Some((str::from_utf8(header).ok()?, numbers))
}

/// The last axis of the array has the numbers of a row.
pub fn read(bytes: &[u8]) -> Result<Rows, String> {
    let damaged = "this .npy file is damaged or cut short";
    let (header, numbers) = split(bytes).ok_or(damaged)?;
    let shape = header.split_once("'shape': (").and_then(|(_, rest)| rest.split_once(')')).ok_or(damaged)?.0;
    let sizes = shape.split(',').map(str::trim).filter(|size| !size.is_empty()).map(str::parse);
    let sizes: Vec<usize> = sizes.collect::<Result<_, _>>().map_err(|_| damaged)?;
    let mut values: Vec<f64> = match ["'<f8'", "'<f4'"].map(|kind| header.contains(&format!("'descr': {kind}"))) {
        [true, _] => numbers.as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes)).collect(),
        [_, true] => numbers.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes).into()).collect(),
        _ => return Err("this array does not hold plain floats; save it as `array.astype(float)`".into()),
    };
    if sizes.iter().try_fold(1_usize, |count, size| count.checked_mul(*size)) != Some(values.len()) {
        return Err(damaged.into());
    }
    let (&[_, .., width], false) = (&sizes[..], values.is_empty()) else {
        return Err("this array needs a row of numbers for each point".into());
    };
    if header.contains("'fortran_order': True") {
        let rows = values.len() / width;
        values = (0..values.len()).map(|index| values[index % width * rows + index / width]).collect();
    }
    Ok(Rows { width, values })
}
