package payout

import "devolve/domain/operation"

// ReadHold was a step of its own.
//
// Deprecated: CloseHold reads the hold whenever an earlier attempt is in doubt.
const ReadHold operation.Step = "read hold"

// BTGRejected is the released name of ProviderRejected.
//
// Deprecated: use ProviderRejected.
const BTGRejected = ProviderRejected
