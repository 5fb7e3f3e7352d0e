from .abm.errors import InputError as InputError
