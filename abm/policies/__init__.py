"""What the state pays, charges and forbids."""

from herders.abm.policies import herd_cap, predators, prices
from herders.abm.policies.base import POLICIES, Policy

__all__ = ["POLICIES", "Policy", "herd_cap", "predators", "prices"]
