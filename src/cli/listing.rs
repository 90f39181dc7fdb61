//! The list of parameters, for people and for programs.

use serde_json::{Value, json};

use crate::patch::{Id, Kind};
use crate::sound::stored_value;

fn default_of(id: Id) -> Value {
    stored_value(id, id.spec().position(id.spec().default))
}

/// The default as `--set` takes it.
pub fn default_text(id: Id) -> String {
    match default_of(id) {
        Value::Bool(on) => if on { "on" } else { "off" }.into(),
        Value::String(choice) => choice,
        number => number.to_string(),
    }
}

pub fn table() -> String {
    let line = |[id, name, default, unit, range]: [&str; 5]| {
        format!("{id:<21} {name:<25} {default:<8} {unit:<6} {range}\n")
    };
    let row = |id: Id| {
        line([
            &id.spec().id,
            &id.spec().name,
            &default_text(id),
            id.spec().unit.symbol(),
            &id.spec().describe_range(),
        ])
    };
    line(["ID", "HOST NAME", "DEFAULT", "UNIT", "VALUES"]) + &Id::all().map(row).collect::<String>()
}

pub fn json() -> String {
    let entry = |id: Id| {
        let spec = id.spec();
        let mut entry = json!({
            "id": spec.id, "name": spec.name, "group": spec.group, "default": default_of(id),
            "unit": spec.unit.symbol(), "automatable": spec.automatable, "help": spec.help,
        });
        entry["type"] = match &spec.kind {
            Kind::Number(_) => "number",
            Kind::Integer => "integer",
            Kind::Switch => "switch",
            Kind::Choice(_) => "choice",
        }
        .into();
        match &spec.kind {
            Kind::Choice(options) => {
                entry["choices"] = options.iter().map(|option| option.id.clone()).collect()
            }
            Kind::Switch => entry["choices"] = json!(["off", "on"]),
            _ => {
                (entry["min"], entry["middle"], entry["max"]) = (
                    spec.min.into(),
                    spec.shortest_value(spec.resolve(0.5).0).into(),
                    spec.max.into(),
                )
            }
        }
        entry
    };
    format!("{:#}\n", Id::all().map(entry).collect::<Value>())
}
