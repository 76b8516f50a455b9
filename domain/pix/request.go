package pix

// Request is what a QR code or its charge tells the payer, beside the key and the amount.
type Request struct {
	Note  string `json:"note,omitzero"`
	Items []Item `json:"items,omitempty"`
	// Debtor is whom the charge is addressed to. Anyone may pay it.
	Debtor Debtor `json:"debtor,omitzero"`
	// AmountOpen lets the payer change the amount.
	AmountOpen bool `json:"amountOpen,omitzero"`
	SingleUse  bool `json:"singleUse,omitzero"`
}

// Item is one line of a charge's additional information.
type Item struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Debtor has both fields or neither.
type Debtor struct {
	Document TaxID  `json:"document"`
	Name     string `json:"name"`
}
