package med

import (
	"time"

	"devolve/domain/operation"
	"devolve/domain/pix"
)

// Notice is what the provider says about a case, or about a funds recovery, whose id is then the ProviderID.
type Notice struct {
	Kind       operation.Kind
	ProviderID ProviderID
	Status     operation.Status
	// Ended says that the funds recovery behind the case is complete or cancelled.
	Ended    bool
	EndToEnd pix.EndToEndID
	// Amount is zero for the whole Pix.
	Amount   pix.Amount
	Details  string
	OpenedAt time.Time
	// AnalysedAt is a recovery's.
	AnalysedAt time.Time
	// Recovery, Depth and the two participants are zero where the provider does not say.
	Recovery              ProviderID
	Depth                 int
	Contesting, Contested pix.ISPB

	Situation Situation
	Analysis  Analysis

	Type   RequestType
	Report ProviderID
	// Traced says that the money is to go to the RefundAccount, not back along the Pix.
	Traced        bool
	RefundAccount pix.Party
	Outcome       Outcome
}
