package med

import "devolve/domain/operation"

// Completed is the status of a funds recovery that has run its course.
const Completed operation.Status = "completed"
