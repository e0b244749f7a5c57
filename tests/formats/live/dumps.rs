//! Prints a network as each kind of router would. The benchmark of the formats uses it too.

use std::net::Ipv4Addr;

use serde_json::{Value, json};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    FrrIsis,
    IosIsis,
    XrIsis,
    NexusIsis,
    JunosIsis,
    AristaIsis,
    IetfIsis,
    BgpLs,
    IosOspf,
    AristaOspf,
    JunosOspf,
    FrrOspfJson,
}

impl Dialect {
    pub const ALL: [Self; 12] = [
        Self::FrrIsis,
        Self::IosIsis,
        Self::XrIsis,
        Self::NexusIsis,
        Self::JunosIsis,
        Self::AristaIsis,
        Self::IetfIsis,
        Self::BgpLs,
        Self::IosOspf,
        Self::AristaOspf,
        Self::JunosOspf,
        Self::FrrOspfJson,
    ];

    pub fn is_ospf(self) -> bool {
        matches!(self, Self::IosOspf | Self::AristaOspf | Self::JunosOspf | Self::FrrOspfJson)
    }
}

/// One end of a link of 10 Gb/s.
#[derive(Clone, Copy)]
struct Port {
    neighbour: usize,
    metric: u32,
    address: Ipv4Addr,
    far_address: Ipv4Addr,
}

/// Routers `r0`, `r1` and so on, of which the second is overloaded where the protocol can say so.
pub struct Plan {
    ports: Vec<Vec<Port>>,
    links: u32,
}

pub fn router_id(router: usize) -> Ipv4Addr {
    Ipv4Addr::from_bits(0xac10_0001 + router as u32)
}

fn system_id(router: usize) -> String {
    format!("0000.0000.{router:04x}")
}

impl Plan {
    pub fn new(routers: usize) -> Self {
        Self { ports: vec![Vec::new(); routers], links: 0 }
    }

    /// Adds a link with a metric from each end. Its subnet is the next /30 from 10.0.0.0.
    pub fn link(&mut self, [a, b]: [usize; 2], [there, back]: [u32; 2]) {
        let [address, far_address] = [1, 2].map(|host| Ipv4Addr::from_bits(0x0a00_0000 + 4 * self.links + host));
        self.links += 1;
        // The two ends list parallel links in opposite orders.
        self.ports[a].push(Port { neighbour: b, metric: there, address, far_address });
        self.ports[b].insert(0, Port { neighbour: a, metric: back, address: far_address, far_address: address });
    }

    pub fn print(&self, dialect: Dialect) -> String {
        let count = self.ports.len();
        let routers = || self.ports.iter().enumerate();
        let mut lines = match dialect {
            Dialect::IetfIsis => return ietf(routers().map(|(at, ports)| ietf_lsp(at, ports)).collect()),
            Dialect::FrrOspfJson => return frr_json(routers().map(|(at, ports)| frr_lsa(at, ports)).collect()),
            Dialect::BgpLs => return routers().map(|(at, ports)| bgp_ls(at, ports)).collect(),
            Dialect::FrrIsis => {
                let table: String = (0..count).map(|at| format!("2      {} r{at}\n", system_id(at))).collect();
                format!(
                    "Level  System ID      Dynamic Hostname\n{table}Area core:\nIS-IS Level-2 link-state database:\n"
                )
            }
            Dialect::IosIsis => "r0#show isis database verbose\nTag core:\nIS-IS Level-2 Link State Database:\n".into(),
            Dialect::XrIsis => "IS-IS core (Level-2) Link State Database\n".into(),
            Dialect::NexusIsis => {
                "IS-IS Process: core LSP database VRF: default\nIS-IS Level-2 Link State Database\n".into()
            }
            Dialect::JunosIsis => "IS-IS level 1 link-state database:\n\nIS-IS level 2 link-state database:\n".into(),
            Dialect::AristaIsis => "IS-IS Instance: core VRF: default\n  IS-IS Level 2 Link State Database\n".into(),
            Dialect::IosOspf => {
                "  OSPF Router with ID (172.16.0.1) (Process ID 1)\n\tRouter Link States (Area 0)\n".into()
            }
            Dialect::AristaOspf => {
                "  OSPF Router with ID(172.16.0.1) (Instance ID 1) (VRF default)\n  Router Link States (Area 0.0.0.0)\n"
                    .into()
            }
            Dialect::JunosOspf => "    OSPF database, Area 0.0.0.0\n".into(),
        };
        for (at, ports) in routers() {
            lines += &heading(dialect, at, ports.len());
            lines.extend(ports.iter().map(|port| neighbour(dialect, port)));
        }
        match dialect {
            Dialect::FrrIsis => lines + &format!("    {count} LSPs\n"),
            Dialect::XrIsis => lines + &format!(" Total Level-2 LSP count: {count}     Local Level-2 LSP count: 1\n"),
            _ => lines,
        }
    }
}

fn heading(dialect: Dialect, at: usize, links: usize) -> String {
    let bit = u8::from(at == 1);
    let id = router_id(at);
    match dialect {
        Dialect::FrrIsis => {
            format!("r{at}.00-00    131   0x00000006  0x3777    1123    0/0/{bit}\n  Hostname: r{at}\n")
        }
        Dialect::IosIsis => {
            format!("r{at}.00-00   0x00000006   0x3777     872/1199      0/0/{bit}\n  Hostname: r{at}\n")
        }
        Dialect::XrIsis => {
            format!("r{at}.00-00 * 0x00000006   0x3777     578  /*     0/0/{bit}\n  Hostname:    r{at}\n")
        }
        Dialect::NexusIsis => {
            format!(
                "r{at}.00-00   0x00000006   0x3777    1199    0/0/{bit}/3\n    Hostname      :  r{at}   Length : 2\n"
            )
        }
        Dialect::JunosIsis => format!(
            "r{at}.00-00 Sequence: 0x6, Checksum: 0x3777, Lifetime: 463 secs\n  Header: LSP ID: r{at}.00-00, Length: 99 bytes\n    \
             Checksum: 0x3777, Sequence: 0x6, Attributes: {:#x} <L1 L2>\n  TLVs:\n    Hostname: r{at}\n",
            3 + 4 * bit
        ),
        Dialect::AristaIsis => format!(
            "    r{at}.00-00    6  14199  1001    119 L2  {}.00-00  <{}>\n      Hostname: r{at}\n",
            system_id(at),
            if at == 1 { "DBOverload" } else { "" }
        ),
        Dialect::JunosOspf => {
            format!("Router  *{id}   {id}   0x80000006   271  0x22 0x3777  48\n  bits 0x0, link count {links}\n")
        }
        _ => format!(
            "\n  LS age: 57\n  LS Type: Router Links\n  Link State ID: {id}\n  Advertising Router: {id}\n  \
             LS Seq Number: 80000006\n  Number of Links: {links}\n"
        ),
    }
}

fn neighbour(dialect: Dialect, &Port { neighbour: to, metric, address, far_address }: &Port) -> String {
    let id = router_id(to);
    let cisco = format!("Interface IP Address: {address}\n      Neighbor IP Address: {far_address}\n");
    match dialect {
        Dialect::FrrIsis => format!(
            "  Extended Reachability: {}.00 (Metric: {metric})\n    Local Interface IP Address(es): {address}\n    \
             Maximum Bandwidth: 1.25e+09 (Bytes/sec)\n    Traffic Engineering Metric: 7\n",
            system_id(to)
        ),
        Dialect::IosIsis => format!(
            "  Metric: {metric}   IS-Extended r{to}.00\n      {cisco}      Physical LINK BW: 10000000 kbits/sec\n  \
             Metric: 3   IS (MT-IPv6) r{to}.00\n"
        ),
        Dialect::XrIsis => format!(
            "  Metric: 63   IS r{to}.00\n  Metric: {metric}   IS-Extended r{to}.00\n      {cisco}      \
             Physical BW: 10000000 kbits/sec\n  Metric: 3   MT (IPv6 Unicast) IS-Extended r{to}.00\n"
        ),
        Dialect::NexusIsis => format!(
            "    Extended IS   :  r{to}.00    Metric : {metric}\n      {cisco}    TopoId: 2\n    \
             MtExtend IS   :  r{to}.00    Metric : 3\n\t\t    r{to}.00    Metric : 3\n"
        ),
        Dialect::JunosIsis => format!(
            "   IS neighbor: r{to}.00      Metric:       {metric}\n    IS extended neighbor: r{to}.00, Metric: default {metric} \
             SubTLV len: 74\n      IP address: {address}\n      Maximum bandwidth: 10Gbps\n    IP address: 192.0.2.1\n"
        ),
        Dialect::AristaIsis => format!(
            "      IS Neighbor          : r{to}.00    Metric: {metric}\n        IPv4 Interface Address: {address}\n        \
             Maximum link BW: 10.00 Gbps\n      IS Neighbor (MT-IPv6): r{to}.00    Metric: 3\n"
        ),
        Dialect::JunosOspf => {
            format!(
                "  id {id}, data {address}, Type PointToPoint (1)\n    Topology count: 0, Default metric: {metric}\n"
            )
        }
        Dialect::AristaOspf => format!(
            "    Link connected to: a Point-to-point Network\n     (Link ID) Neighboring Router ID: {id}\n     \
             (Link Data)  {address}\n      Number of TOS metrics: 0\n       TOS 0 Metrics: {metric}\n"
        ),
        _ => format!(
            "    Link connected to: another Router (point-to-point)\n     (Link ID) Neighboring Router ID: {id}\n     \
             (Link Data) Router Interface address: {address}\n       TOS 0 Metrics: {metric}\n       MTID 32 Metrics: 3\n"
        ),
    }
}

fn ietf(lsps: Vec<Value>) -> String {
    let instance = json!({"name": "core", "ietf-isis:isis": {"database": {"levels": [{"level": 2, "lsp": lsps}]}}});
    json!({"ietf-routing:routing": {"control-plane-protocols": {"control-plane-protocol": [instance]}}}).to_string()
}

fn ietf_lsp(at: usize, ports: &[Port]) -> Value {
    let neighbour = |port: &Port| {
        let addresses = json!({"local-if-ipv4-addr": [port.address]});
        let instance =
            json!({"metric": port.metric, "local-if-ipv4-addrs": addresses, "max-bandwidth": "0x1.2a05f2p+30"});
        json!({"neighbor-id": system_id(port.neighbour) + ".00", "instances": {"instance": [instance]}})
    };
    json!({
        "lsp-id": system_id(at) + ".00-00",
        "dynamic-hostname": format!("r{at}"),
        "attributes": {"lsp-flags": [if at == 1 { "lsp-overload-flag" } else { "lsp-l2-system-flag" }]},
        "extended-is-neighbor": {"neighbor": ports.iter().map(neighbour).collect::<Vec<_>>()},
    })
}

fn frr_json(lsas: Vec<Value>) -> String {
    let document = json!({"routerId": "172.16.0.1", "routerLinkStates": {"areas": {"0.0.0.0": lsas}}});
    format!("r0# show ip ospf database router json\n{document:#}\nr0# ")
}

fn frr_lsa(at: usize, ports: &[Port]) -> Value {
    let link = |(number, port): (usize, &Port)| {
        let fields = json!({
            "linkType": "another Router (point-to-point)",
            "neighborRouterId": router_id(port.neighbour),
            "routerInterfaceAddress": port.address,
            "tos0Metric": port.metric,
        });
        (format!("link{number}"), fields)
    };
    let links: serde_json::Map<_, _> = ports.iter().enumerate().map(link).collect();
    json!({"lsaAge": 57, "linkStateId": router_id(at), "lsaSeqNumber": "80000006", "numOfLinks": ports.len(), "routerLinks": links})
}

fn bgp_ls(at: usize, ports: &[Port]) -> String {
    let node = |router: usize| json!([{"router-id": system_id(router).replace('.', "")}]);
    let update = |attributes: Value, mut nlri: Value| {
        nlri["protocol-id"] = 2.into();
        nlri["l3-routing-topology"] = 0.into();
        let update = json!({"attribute": {"bgp-ls": attributes}, "announce": {"bgp-ls bgp-ls": {"192.0.2.1": [nlri]}}});
        json!({"type": "update", "neighbor": {"address": {"peer": "192.0.2.1"}, "message": {"update": update}}})
            .to_string()
            + "\n"
    };
    let mut lines = update(
        json!({"node-name": format!("r{at}"), "node-flags": {"O": u8::from(at == 1)}}),
        json!({"ls-nlri-type": "bgpls-node", "node-descriptors": node(at)}),
    );
    for port in ports {
        let nlri = json!({
            "ls-nlri-type": "bgpls-link",
            "local-node-descriptors": node(at),
            "remote-node-descriptors": node(port.neighbour),
            "interface-addresses": [port.address],
            "neighbor-addresses": [port.far_address],
        });
        lines += &update(json!({"igp-metric": port.metric, "maximum-link-bandwidth": 1.25e9}), nlri);
    }
    lines
}
