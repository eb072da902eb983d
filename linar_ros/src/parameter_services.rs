//! The services behind `ros2 param`. r2r's own accept any `set` without effect, and panic when the
//! caller has gone before the reply.

use crate::{Inbox, parameters::Declared};
use r2r::rcl_interfaces::{
    msg::{
        ListParametersResult, ParameterDescriptor, ParameterType, ParameterValue as WireValue,
        SetParametersResult,
    },
    srv::{
        DescribeParameters, GetParameterTypes, GetParameters, ListParameters, SetParameters,
        SetParametersAtomically,
    },
};
use r2r::{Node, ParameterValue, QosProfile, WrappedServiceTypeSupport};

type Responder = Box<dyn FnMut(&[Declared])>;

pub(crate) struct ParameterServices(Vec<Responder>);

impl ParameterServices {
    pub(crate) fn new(node: &mut Node) -> r2r::Result<Self> {
        Ok(Self(vec![
            serve::<ListParameters::Service>(node, "list_parameters", |request, all| {
                let wanted =
                    |name: &String| request.prefixes.is_empty() || request.prefixes.contains(name);
                let names = all.iter().map(|known| known.name.clone()).filter(wanted);
                let result = ListParametersResult { names: names.collect(), prefixes: Vec::new() };
                ListParameters::Response { result }
            })?,
            serve::<GetParameters::Service>(node, "get_parameters", |request, all| {
                let values = request.names.iter().map(|name| value_of(name, all));
                GetParameters::Response { values: values.collect() }
            })?,
            serve::<GetParameterTypes::Service>(node, "get_parameter_types", |request, all| {
                let types = request.names.iter().map(|name| value_of(name, all).type_);
                GetParameterTypes::Response { types: types.collect() }
            })?,
            serve::<DescribeParameters::Service>(node, "describe_parameters", |request, all| {
                let descriptors = request.names.iter().map(|name| describe(name, all));
                DescribeParameters::Response { descriptors: descriptors.collect() }
            })?,
            serve::<SetParameters::Service>(node, "set_parameters", |request, _| {
                SetParameters::Response { results: vec![refusal(); request.parameters.len()] }
            })?,
            serve::<SetParametersAtomically::Service>(
                node,
                "set_parameters_atomically",
                |_, _| SetParametersAtomically::Response { result: refusal() },
            )?,
        ]))
    }

    pub(crate) fn respond(&mut self, all: &[Declared]) {
        self.0.iter_mut().for_each(|responder| responder(all));
    }
}

fn serve<S: WrappedServiceTypeSupport + 'static>(
    node: &mut Node,
    name: &str,
    answer: fn(&S::Request, &[Declared]) -> S::Response,
) -> r2r::Result<Responder> {
    let name = format!("~/{name}");
    let mut requests = Inbox::new(node.create_service::<S>(&name, QosProfile::default())?);
    Ok(Box::new(move |all| {
        for request in requests.drain() {
            let response = answer(&request.message, all);
            if let Err(error) = request.respond(response) {
                tracing::debug!("could not answer {name}: {error}");
            }
        }
    }))
}

fn refusal() -> SetParametersResult {
    SetParametersResult {
        successful: false,
        reason: "parameters are read once, at start: restart the node with the new value".into(),
    }
}

fn describe(name: &str, all: &[Declared]) -> ParameterDescriptor {
    let known = all.iter().find(|known| known.name == name);
    ParameterDescriptor {
        name: name.into(),
        type_: value_of(name, all).type_,
        description: known.map_or(String::new(), |known| known.description.clone()),
        read_only: true,
        ..Default::default()
    }
}

fn value_of(name: &str, all: &[Declared]) -> WireValue {
    let mut wire = WireValue::default();
    let known = all.iter().find(|known| known.name == name);
    wire.type_ = match known.map(|known| known.value.clone()) {
        Some(ParameterValue::Bool(flag)) => {
            wire.bool_value = flag;
            ParameterType::PARAMETER_BOOL as u8
        }
        Some(ParameterValue::Integer(whole)) => {
            wire.integer_value = whole;
            ParameterType::PARAMETER_INTEGER as u8
        }
        Some(ParameterValue::Double(number)) => {
            wire.double_value = number;
            ParameterType::PARAMETER_DOUBLE as u8
        }
        Some(ParameterValue::String(text)) => {
            wire.string_value = text;
            ParameterType::PARAMETER_STRING as u8
        }
        Some(ParameterValue::DoubleArray(list)) => {
            wire.double_array_value = list;
            ParameterType::PARAMETER_DOUBLE_ARRAY as u8
        }
        Some(ParameterValue::StringArray(list)) => {
            wire.string_array_value = list;
            ParameterType::PARAMETER_STRING_ARRAY as u8
        }
        _ => ParameterType::PARAMETER_NOT_SET as u8,
    };
    wire
}
