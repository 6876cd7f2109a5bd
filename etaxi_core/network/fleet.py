"""The fleet as records: one for each taxi and end, and the quotas that their routes count against."""

import numpy as np

from etaxi_core.instance import Instance
from etaxi_core.network.layers import Layers
from etaxi_core.network.records import NONE, SLACK, Quota, TaxiRecord, limit
from etaxi_core.objectives import OBJECTIVES


def fleet_records(instance: Instance, layers: Layers) -> tuple[np.ndarray, np.ndarray]:
    """The taxis and the quotas."""
    taxis = TaxiRecord.zeros(len(instance.vehicle_types))
    for number, (record, kind) in enumerate(zip(taxis, instance.vehicle_types, strict=True)):
        rates = OBJECTIVES[instance.objective].rates(instance, kind)
        record["payload"], record["battery"] = kind.payload + SLACK, kind.battery + SLACK
        record["charge_time"], record["partial"] = kind.charge_time, instance.recharge == "partial"
        record["per_km"], record["per_kwh"], record["per_route"] = rates[:3]
        for name, (layer, factor) in layers.of(kind).items():
            record[f"{name}_layer"], record[f"{name}_factor"] = layer, factor
        record["type"], record["count"], record["quotas"] = number, limit(kind.count), (number, NONE, NONE)
    taxis["start"] = taxis["end"] = instance.node_index[instance.depot.id]
    taxis["leaves"], taxis["latest"] = instance.depot.earliest, instance.depot.latest + SLACK
    taxis["end_used"] = taxis["battery"]
    quotas = Quota.zeros(len(taxis))
    quotas["most"] = taxis["count"]
    return taxis, quotas
