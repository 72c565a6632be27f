"""The part of a station's evidence that its log must tell."""


def logged_knowledge(evidence):
    guard, gas = evidence.guard, evidence.gas.connected
    return {
        "conditions": (evidence.conditions.temperature, evidence.conditions.sections_as_json()),
        "open": guard.open,
        "proved": set(guard.proven_shut),
        "regulator": guard.regulator,
        "gas": gas and (gas.sample.name, gas.a_eps, gas.identified, gas.pressure_limit, gas.supply_pressure),
        "leftovers": evidence.gas.leftovers,
        "vacuum": dict(evidence.vacuum),
        "compressor is empty": evidence.compressor_is_empty,
        "stroke": evidence.stroke_gain,
        "bath": (evidence.trim, evidence.bath_is_settled, evidence.bath_in_doubt),
    }
