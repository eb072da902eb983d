//! Parameters, read once at start and checked. Every error names its parameter.

use anyhow::{Result, anyhow, ensure};
use r2r::ParameterValue;
use std::{fmt::Debug, ops::RangeBounds, time::Duration};

/// A Rust type that a parameter can have.
pub trait ParameterType: Sized + Clone {
    /// What an error says was expected, such as "a number".
    fn expected() -> String;
    /// `None` if the value does not fit.
    fn from_value(value: &ParameterValue) -> Option<Self>;
    /// What `ros2 param get` shows.
    fn into_value(self) -> ParameterValue;
}

impl ParameterType for bool {
    fn expected() -> String {
        "true or false".into()
    }
    fn from_value(value: &ParameterValue) -> Option<Self> {
        value.clone().try_into().ok()
    }
    fn into_value(self) -> ParameterValue {
        ParameterValue::Bool(self)
    }
}

impl ParameterType for f64 {
    fn expected() -> String {
        "a finite number".into()
    }
    fn from_value(value: &ParameterValue) -> Option<Self> {
        match *value {
            ParameterValue::Integer(whole) => Some(whole as f64),
            ParameterValue::Double(number) if number.is_finite() => Some(number),
            _ => None,
        }
    }
    fn into_value(self) -> ParameterValue {
        ParameterValue::Double(self)
    }
}

impl ParameterType for String {
    fn expected() -> String {
        "text".into()
    }
    fn from_value(value: &ParameterValue) -> Option<Self> {
        match value {
            ParameterValue::String(text) => Some(text.clone()),
            ParameterValue::Integer(whole) => Some(whole.to_string()),
            _ => None,
        }
    }
    fn into_value(self) -> ParameterValue {
        ParameterValue::String(self)
    }
}

impl ParameterType for Vec<f64> {
    fn expected() -> String {
        "a list of finite numbers".into()
    }
    fn from_value(value: &ParameterValue) -> Option<Self> {
        match value {
            ParameterValue::IntegerArray(list) => Some(list.iter().map(|&n| n as f64).collect()),
            ParameterValue::DoubleArray(list) if list.iter().all(|n| n.is_finite()) => {
                Some(list.clone())
            }
            _ => None,
        }
    }
    fn into_value(self) -> ParameterValue {
        ParameterValue::DoubleArray(self)
    }
}

impl ParameterType for Vec<u32> {
    fn expected() -> String {
        format!("a list of whole numbers from 0 to {}", u32::MAX)
    }
    fn from_value(value: &ParameterValue) -> Option<Self> {
        let numbers = Vec::<f64>::from_value(value)?;
        numbers.into_iter().map(|n| u32::from_value(&ParameterValue::Double(n))).collect()
    }
    fn into_value(self) -> ParameterValue {
        ParameterValue::IntegerArray(self.into_iter().map(i64::from).collect())
    }
}

impl ParameterType for Vec<String> {
    fn expected() -> String {
        "a list of names".into()
    }
    fn from_value(value: &ParameterValue) -> Option<Self> {
        value.clone().try_into().ok()
    }
    fn into_value(self) -> ParameterValue {
        ParameterValue::StringArray(self)
    }
}

macro_rules! whole_number_parameters {
    ($($whole:ty),*) => {$(
        impl ParameterType for $whole {
            fn expected() -> String {
                let most = i64::try_from(Self::MAX).unwrap_or(i64::MAX);
                format!("a whole number from 0 to {most}")
            }
            fn from_value(value: &ParameterValue) -> Option<Self> {
                match *value {
                    ParameterValue::Integer(whole) => whole.try_into().ok(),
                    ParameterValue::Double(number) if number == number as i64 as f64 => {
                        (number as i64).try_into().ok()
                    }
                    _ => None,
                }
            }
            fn into_value(self) -> ParameterValue {
                ParameterValue::Integer(i128::try_from(self).ok().and_then(|n| n.try_into().ok()).unwrap_or(i64::MAX))
            }
        }
    )*};
}
whole_number_parameters!(u8, u16, u32, u64, usize);

/// A parameter that the program has asked for, with the value in effect.
pub(crate) struct Declared {
    pub(crate) name: String,
    pub(crate) value: ParameterValue,
    pub(crate) description: String,
}

/// Reads the parameters that the program was started with; see [`crate::Ros::read_parameters`].
pub struct Parameters {
    given: Vec<(String, ParameterValue)>,
    pub(crate) declared: Vec<Declared>,
}

impl Parameters {
    pub(crate) fn new(given: Vec<(String, ParameterValue)>) -> Self {
        Self { given, declared: Vec::new() }
    }

    /// A parameter that may be left unset.
    pub fn optional<T: ParameterType>(&mut self, name: &str, about: &str) -> Result<Option<T>> {
        let value = self.given_as::<T>(name)?;
        let shown = value.clone().map_or(ParameterValue::NotSet, T::into_value);
        self.declare(name, shown, about);
        Ok(value)
    }

    /// A parameter that must be set.
    pub fn required<T: ParameterType>(&mut self, name: &str, about: &str) -> Result<T> {
        self.optional(name, about)?.ok_or_else(|| {
            anyhow!("parameter `{name}` is required (--ros-args -p {name}:=VALUE). {about}")
        })
    }

    /// A parameter with a default.
    pub fn get<T: ParameterType>(&mut self, name: &str, default: T, about: &str) -> Result<T> {
        let value = self.given_as(name)?.unwrap_or(default);
        self.declare(name, value.clone().into_value(), about);
        Ok(value)
    }

    /// A parameter with a default, that must lie in `allowed`.
    pub fn within<T: ParameterType + PartialOrd + Debug>(
        &mut self,
        name: &str,
        default: T,
        allowed: impl RangeBounds<T>,
        about: &str,
    ) -> Result<T> {
        let value = self.get(name, default, about)?;
        ensure!(
            allowed.contains(&value),
            "parameter `{name}` must be {}, not {value:?}",
            describe_range(&allowed)
        );
        Ok(value)
    }

    /// A number above zero.
    pub fn positive(&mut self, name: &str, default: f64, about: &str) -> Result<f64> {
        use std::ops::Bound::{Excluded, Unbounded};
        self.within(name, default, (Excluded(0.0), Unbounded), about)
    }

    /// A time in seconds, from a millisecond to a day.
    pub fn seconds(&mut self, name: &str, default: f64, about: &str) -> Result<Duration> {
        self.within(name, default, 0.001..=86_400.0, about).map(Duration::from_secs_f64)
    }

    /// One of several words, each with its meaning. The first is the default.
    pub fn choice<T: Copy>(&mut self, name: &str, words: &[(&str, T)], about: &str) -> Result<T> {
        let given = self.get(name, words[0].0.to_owned(), about)?;
        let found = words.iter().find(|(word, _)| *word == given);
        found.map(|&(_, meaning)| meaning).ok_or_else(|| {
            let words: Vec<_> = words.iter().map(|&(word, _)| word).collect();
            let words = words.join(", ");
            anyhow!("parameter `{name}` must be one of {words}, not {given:?}")
        })
    }

    /// The names that were given but never asked for: most likely misspelt.
    pub(crate) fn unknown(&self) -> impl Iterator<Item = &str> {
        let names = self.given.iter().map(|(name, _)| name.as_str());
        names.filter(|name| self.declared.iter().all(|known| known.name != *name))
    }

    pub(crate) fn summary(&self) -> String {
        let pair = |known: &Declared| format!("{}={}", known.name, show(&known.value));
        self.declared.iter().map(pair).collect::<Vec<_>>().join(" ")
    }

    fn given_as<T: ParameterType>(&self, name: &str) -> Result<Option<T>> {
        let Some((_, value)) = self.given.iter().find(|(given, _)| given == name) else {
            return Ok(None);
        };
        T::from_value(value).map(Some).ok_or_else(|| {
            let (expected, found) = (T::expected(), show(value));
            anyhow!("parameter `{name}` must be {expected}, not {found}")
        })
    }

    fn declare(&mut self, name: &str, value: ParameterValue, about: &str) {
        self.declared.retain(|known| known.name != name);
        self.declared.push(Declared { name: name.into(), value, description: about.into() });
    }
}

fn describe_range<T: Debug>(range: &impl RangeBounds<T>) -> String {
    use std::ops::Bound::{Excluded, Included, Unbounded};
    let side = |bound, inclusive, exclusive| match bound {
        Included(limit) => Some(format!("{inclusive} {limit:?}")),
        Excluded(limit) => Some(format!("{exclusive} {limit:?}")),
        Unbounded => None,
    };
    let low = side(range.start_bound(), "at least", "above");
    let high = side(range.end_bound(), "at most", "below");
    let sides: Vec<_> = low.into_iter().chain(high).collect();
    sides.join(" and ")
}

fn show(value: &ParameterValue) -> String {
    match value {
        ParameterValue::NotSet => "unset".into(),
        ParameterValue::Bool(flag) => flag.to_string(),
        ParameterValue::Integer(whole) => whole.to_string(),
        ParameterValue::Double(number) => format!("{number:?}"),
        ParameterValue::String(text) => format!("{text:?}"),
        ParameterValue::IntegerArray(list) => format!("{list:?}"),
        ParameterValue::DoubleArray(list) => format!("{list:?}"),
        ParameterValue::StringArray(list) => format!("{list:?}"),
        list => format!("a list ({})", list.type_name()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use ParameterValue::{Double, Integer};

    fn given(value: ParameterValue) -> Parameters {
        Parameters::new(vec![("x".into(), value)])
    }

    fn error<T: Debug>(result: Result<T>) -> String {
        result.unwrap_err().to_string()
    }

    #[test]
    fn whole_numbers_and_floats_stand_for_each_other() {
        assert_eq!(given(Integer(1)).get("x", 0.0, "").unwrap(), 1.0);
        assert_eq!(given(Double(2.0)).get("x", 0_u8, "").unwrap(), 2);
    }

    #[test]
    fn errors_name_the_parameter_and_the_cause() {
        assert_eq!(
            error(given(Double(2.5)).get("x", 0_u8, "")),
            "parameter `x` must be a whole number from 0 to 255, not 2.5"
        );
        assert_eq!(
            error(given(Double(f64::NAN)).get("x", 0.0, "")),
            "parameter `x` must be a finite number, not NaN"
        );
        assert_eq!(
            error(given(Integer(2)).within("x", 0.0, 0.0..1.0, "")),
            "parameter `x` must be at least 0.0 and below 1.0, not 2.0"
        );
        assert_eq!(
            error(given(Integer(0)).positive("x", 1.0, "")),
            "parameter `x` must be above 0.0, not 0.0"
        );
        assert_eq!(
            error(given(Integer(0)).choice("x", &[("a", 1), ("b", 2)], "")),
            "parameter `x` must be one of a, b, not \"0\""
        );
        assert!(error(given(Integer(0)).required::<u32>("id", "")).contains("`id` is required"));
    }

    #[test]
    fn a_name_that_nobody_asked_for_is_unknown() {
        let mut parameters = given(Integer(1));
        parameters.get("y", 3.0, "").unwrap();
        assert_eq!(parameters.unknown().collect::<Vec<_>>(), ["x"]);
        assert_eq!(parameters.summary(), "y=3.0");
    }
}
