//! `ImportNetwork`. The command line reads its files through the same request.

use std::sync::Arc;

use crate::api as pb;
use crate::engine::Control;
use crate::error::Result;
use crate::formats::{
    self, Axes, Choices, DemandDirection, Drift, DriftKind, FileFormat, Files, IgpPart, Mapping, Notice, Reading,
    Sameness, TableReading,
};
use crate::service::{CallError, Computation, Context, codec, encode_network};

pub(crate) fn import(request: &pb::ImportNetworkRequest, control: &Control) -> Result<Reading> {
    let more_maps: Vec<&[u8]> = request.more_content.iter().map(Vec::as_slice).collect();
    let mut files = Files { more_maps: &more_maps, ..Files::new(&request.content) };
    files.logical = Some(&request.logical_content[..]).filter(|content| !content.is_empty());
    files.igp = Some(&request.igp_content[..]).filter(|content| !content.is_empty());
    files.igp_names = Some(&request.igp_name_content[..]).filter(|content| !content.is_empty());
    files.risk_groups = Some(&request.risk_group_content[..]).filter(|content| !content.is_empty());
    files.demands = Some(&request.demand_content[..]).filter(|content| !content.is_empty());
    let chosen = codec::saved_model(&request.failure_model);
    chosen.check()?;

    let mut reading = formats::import(files, &decode_choices(request)?, control)?;
    reading.network.saved_model.put(chosen);
    Ok(reading)
}

pub(crate) fn decode_choices(request: &pb::ImportNetworkRequest) -> Result<Choices> {
    let given = |text: &String| Some(text.clone()).filter(|text| !text.is_empty());
    let sameness = |field: &str, number: i32| -> Result<Option<Sameness>> {
        Ok(match codec::choice(field, number)? {
            pb::Sameness::Unspecified => None,
            pb::Sameness::Same => Some(Sameness::Same),
            pb::Sameness::Different => Some(Sameness::Different),
        })
    };
    let mapping = Some(&request.mapping_content).filter(|content| !content.is_empty());
    let mapping = mapping.map(|content| Mapping::from_json(content)).transpose();
    Ok(Choices {
        mapping: mapping.map_err(|error| error.under("mapping_content"))?.map(Arc::new),
        followed: None,
        format: given(&request.format).map(|word| FileFormat::from_keyword(&word)).transpose()?,
        encoding: given(&request.encoding),
        physical_layer: given(&request.physical_layer),
        logical_layer: given(&request.logical_layer),
        header_row: request.header_row.map(|number| number as usize),
        columns: request.columns.iter().map(|column| (column.role.clone(), column.header.clone())).collect(),
        ignored_columns: request.ignored_columns.clone(),
        opposite_links: sameness("opposite_links", request.opposite_links)?,
        similar_names: sameness("similar_names", request.similar_names)?,
        in_service: request.in_service.clone(),
        keep_inactive: request.keep_inactive,
        strict: request.strict,
        require_traffic: request.require_traffic,
        demands_are: match codec::choice("demands_are", request.demands_are)? {
            pb::DemandDirection::Unspecified => None,
            pb::DemandDirection::OneWay => Some(DemandDirection::OneWay),
            pb::DemandDirection::BothWays => Some(DemandDirection::BothWays),
        },
        rate_unit: given(&request.rate_unit),
        demand_sheet: given(&request.demand_sheet),
        igp_parts: request.igp_parts.clone(),
        igp_pattern: given(&request.igp_pattern),
        assume_routes: request.assume_routes,
        times: crate::service::outages::time_choices(&request.time_zone, request.date_order)?,
        snap_m: request.snap_m,
        split_at_sites: request.split_at_sites,
        drop_lone_sites: request.drop_lone_sites,
        axes: match codec::choice("axes", request.axes)? {
            pb::Axes::Unspecified => None,
            pb::Axes::LongitudeFirst => Some(Axes::LongitudeFirst),
            pb::Axes::LatitudeFirst => Some(Axes::LatitudeFirst),
        },
    })
}

pub(crate) fn encode_notices(notices: &[Notice]) -> Vec<pb::Notice> {
    let encode = |notice: &Notice| pb::Notice {
        code: notice.code.clone(),
        message: notice.message.clone(),
        can_change_answer: notice.can_change_answer,
        file: notice.file.clone(),
    };
    notices.iter().map(encode).collect()
}

fn encode_table(table: TableReading) -> pb::TableReading {
    let column = |column: formats::ColumnReading| pb::ColumnReading {
        header: column.header,
        role: column.role.unwrap_or_default().into(),
        units: column.units.into_iter().map(String::from).collect(),
        samples: column.samples,
    };
    pb::TableReading {
        name: table.name,
        holds: table.holds.into(),
        rows: table.rows as u32,
        columns: table.columns.into_iter().map(column).collect(),
    }
}

fn encode_part(part: IgpPart) -> pb::IgpPart {
    pb::IgpPart {
        name: part.name,
        chosen: part.is_chosen,
        routers: part.routers as u32,
        links: part.links as u32,
        lans: part.lans as u32,
        lan_members: part.lan_members as u32,
        one_way: part.one_way as u32,
    }
}

fn encode_drift(Drift { kind, id, ends, inventory, live, route }: Drift) -> pb::Drift {
    let kind = match kind {
        DriftKind::RouterNotUp => pb::DriftKind::RouterNotUp,
        DriftKind::RouterNotInInventory => pb::DriftKind::RouterNotInInventory,
        DriftKind::OverloadSet => pb::DriftKind::OverloadSet,
        DriftKind::OverloadCleared => pb::DriftKind::OverloadCleared,
        DriftKind::LinkNotUp => pb::DriftKind::LinkNotUp,
        DriftKind::RouteAssumed => pb::DriftKind::RouteAssumed,
        DriftKind::MetricDiffers => pb::DriftKind::MetricDiffers,
        DriftKind::CapacityDiffers => pb::DriftKind::CapacityDiffers,
    };
    pb::Drift { kind: kind.into(), id, ends, inventory, live, route }
}

impl Computation for pb::ImportNetworkRequest {
    fn compute(&self, context: &Context) -> Result<Self::Response, CallError> {
        let Reading { network, format, notices, tables, left_out_links, mapping, igp_parts, drift } =
            import(self, &context.control)?;
        Ok(pb::ImportNetworkResponse {
            stored: context.store_if(self.store, &network, &None)?,
            network: Some(encode_network(&network)),
            format: format.name().into(),
            warnings: notices.iter().map(|notice| notice.message.clone()).collect(),
            notices: encode_notices(&notices),
            tables: tables.into_iter().map(encode_table).collect(),
            left_out_links,
            mapping: mapping.to_json(),
            igp_parts: igp_parts.into_iter().map(encode_part).collect(),
            drift: drift.into_iter().map(encode_drift).collect(),
        })
    }
}
