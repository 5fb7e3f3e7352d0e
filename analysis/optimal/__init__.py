"""Best plans over many years, found with CasADi and IPOPT."""
