//! The parameters on the command line. r2r matches a file's keys only by `/**` and by the node's
//! very name, so rcl is asked for all of them, and they are matched here as rclcpp does.

use std::ffi::{CStr, CString, c_char};

use r2r::{Node, ParameterValue};
use r2r_rcl::{
    RCL_RET_OK, rcl_arguments_fini, rcl_arguments_get_param_overrides,
    rcl_get_zero_initialized_arguments, rcl_params_t, rcl_parse_arguments, rcl_variant_t,
    rcl_yaml_node_struct_fini, rcutils_get_default_allocator, rcutils_reset_error,
};

type Values = Vec<(String, ParameterValue)>;

/// The values for `node`. Where two keys give one, the later key wins.
pub(crate) fn given_to(node: &Node) -> r2r::Result<Values> {
    // A file that is a pipe cannot be read again, so r2r's own reading comes first.
    let mut given = std::mem::take(&mut *node.params.lock().expect("no other thread has the node"));
    let full_name = node.fully_qualified_name()?;
    let (own, others): (Vec<_>, Vec<_>) =
        sections(std::env::args()).into_iter().partition(|(key, _)| matches(key, &full_name));
    if !others.is_empty() {
        let keys: Vec<_> = others.into_iter().map(|(key, _)| key).collect();
        tracing::info!("these keys of parameter files are not for {full_name}: {keys:?}");
    }
    for (name, value) in own.into_iter().flat_map(|(_, values)| values) {
        given.insert(name, r2r::Parameter::new(value));
    }
    Ok(given.into_iter().map(|(name, given)| (name, given.value)).collect())
}

/// Whether `--ros-args` holds this option.
pub(crate) fn has_option(option: &str) -> bool {
    std::env::args().skip_while(|word| word != "--ros-args").any(|word| word == option)
}

/// `*` stands for one part of a name, and `**` for any number. Beyond rclcpp's rule, a bare name
/// serves that node in every namespace.
fn matches(key: &str, full_name: &str) -> bool {
    let parts = |name| -> Vec<&str> { str::split(name, '/').filter(|it| !it.is_empty()).collect() };
    let (pattern, name) = (parts(key), parts(full_name));
    // Whether the pattern so far matches the first 0, 1, 2, ... parts of the name.
    let mut reached: Vec<_> = (0..=name.len()).map(|length| length == 0).collect();
    for wanted in pattern {
        let reaches = |length: usize| match wanted {
            "**" => reached[..=length].contains(&true),
            _ => length > 0 && reached[length - 1] && (wanted == "*" || wanted == name[length - 1]),
        };
        reached = (0..=name.len()).map(reaches).collect();
    }
    reached[name.len()] || name.last() == Some(&key)
}

/// Each key with its values, in the order in which rcl first met the keys. `-p` counts as `/**`.
fn sections(words: impl Iterator<Item = String>) -> Vec<(String, Values)> {
    let words: Vec<_> = words.filter_map(|word| CString::new(word).ok()).collect();
    let pointers: Vec<_> = words.iter().map(|word| word.as_ptr()).collect();
    let mut table: *mut rcl_params_t = std::ptr::null_mut();
    // SAFETY: `words` outlives the calls, and what rcl allocates is copied before it is freed.
    unsafe {
        let mut arguments = rcl_get_zero_initialized_arguments();
        let (count, allocator) = (pointers.len() as i32, rcutils_get_default_allocator());
        if rcl_parse_arguments(count, pointers.as_ptr(), allocator, &mut arguments)
            != RCL_RET_OK as i32
        {
            rcutils_reset_error();
            return Vec::new();
        }
        rcl_arguments_get_param_overrides(&arguments, &mut table);
        rcl_arguments_fini(&mut arguments);
        let Some(all) = table.as_ref() else { return Vec::new() };
        let keys = list(all.node_names, all.num_nodes).iter().map(|&key| text(key));
        let values = list(all.params, all.num_nodes).iter().map(|node| {
            let names = list(node.parameter_names, node.num_params).iter().map(|&name| text(name));
            names
                .zip(list(node.parameter_values, node.num_params).iter().map(|it| value(it)))
                .collect()
        });
        let sections = keys.zip(values).collect();
        rcl_yaml_node_struct_fini(table);
        sections
    }
}

/// # Safety
/// `variant` must be rcl's, and not yet freed.
unsafe fn value(variant: &rcl_variant_t) -> ParameterValue {
    unsafe {
        if let Some(&flag) = variant.bool_value.as_ref() {
            ParameterValue::Bool(flag)
        } else if let Some(&whole) = variant.integer_value.as_ref() {
            ParameterValue::Integer(whole)
        } else if let Some(&number) = variant.double_value.as_ref() {
            ParameterValue::Double(number)
        } else if !variant.string_value.is_null() {
            ParameterValue::String(text(variant.string_value))
        } else if let Some(all) = variant.bool_array_value.as_ref() {
            ParameterValue::BoolArray(list(all.values, all.size).into())
        } else if let Some(all) = variant.integer_array_value.as_ref() {
            ParameterValue::IntegerArray(list(all.values, all.size).into())
        } else if let Some(all) = variant.double_array_value.as_ref() {
            ParameterValue::DoubleArray(list(all.values, all.size).into())
        } else if let Some(all) = variant.string_array_value.as_ref() {
            ParameterValue::StringArray(
                list(all.data, all.size).iter().map(|&it| text(it)).collect(),
            )
        } else {
            ParameterValue::NotSet
        }
    }
}

/// # Safety
/// `first` must be null, or the start of `count` values that outlive the result.
unsafe fn list<'a, T>(first: *const T, count: usize) -> &'a [T] {
    if first.is_null() { &[] } else { unsafe { std::slice::from_raw_parts(first, count) } }
}

/// # Safety
/// `start` must be null, or a C string.
unsafe fn text(start: *const c_char) -> String {
    if start.is_null() {
        return String::new();
    }
    unsafe { CStr::from_ptr(start) }.to_string_lossy().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_match_as_in_rclcpp_and_by_the_bare_name() {
        let own = "/** ** /**/node /*/*/node /a/** /a/*/node a/b/node /a/b/node /**/b/* /a/**/b/node node";
        let others =
            "/* /*/node /node /a/node /a/b /b/** /**/no /**/node/* b/node /a/b/node/x other";
        assert!(own.split(' ').all(|key| matches(key, "/a/b/node")));
        assert!(!others.split(' ').any(|key| matches(key, "/a/b/node")));
        assert!(["/*", "/**/node", "/node"].iter().all(|key| matches(key, "/node")));
    }

    #[test]
    fn values_keep_the_types_that_rcl_gives_them() {
        let words = "node --ros-args -p a:=1 -p b:=[0.5,2.0] -p c:=[x,y1] -p other:d:=on";
        let names = ParameterValue::StringArray(vec!["x".into(), "y1".into()]);
        let found = sections(words.split(' ').map(String::from));
        let values: Vec<_> = found[0].1.iter().map(|(_, value)| value.clone()).collect();
        assert_eq!(
            values,
            [ParameterValue::Integer(1), ParameterValue::DoubleArray(vec![0.5, 2.0]), names]
        );
        assert_eq!(found[1], ("other".into(), vec![("d".into(), ParameterValue::Bool(true))]));
    }
}
