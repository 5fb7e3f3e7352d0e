"""What the state pays, charges and forbids."""

from herders.abm.policies import caps, land, predators, prices
from herders.abm.policies.base import POLICIES, Policy

__all__ = ["POLICIES", "Policy", "caps", "land", "predators", "prices"]
