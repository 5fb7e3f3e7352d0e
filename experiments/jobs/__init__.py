"""What a person does. Each job writes a results folder, and its findings read only that."""
