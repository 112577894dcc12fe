"""Jets, first-order systems, and the lowering of any Lagrangian to one."""
