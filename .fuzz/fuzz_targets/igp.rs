//! The grammars of routers' databases, and the protocols' rules.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    for (start, end) in [
        ("IS-IS Level-2 Link State Database:\n", "\n"),
        ("OSPF Router with ID (10.0.0.1)\nRouter Link States (Area 0)\nLS age: 1\n", "\n"),
        ("OSPF database, Area 0.0.0.0\n", "\n"),
        ("{\"routerLinkStates\": {\"areas\": {\"0.0.0.0\": [", "]}}}"),
        ("{\"ietf-isis:isis\": {\"database\": {\"levels\": [{\"level\": 2, \"lsp\": [", "]}]}}}"),
        ("{\"ls-nlri-type\": \"bgpls-prefix-v4\"}\n", "\n"),
    ] {
        crosscut_fuzz::read_between(start, input, end);
    }
});
