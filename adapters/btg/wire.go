package btg

import (
	"encoding/json"
	"strings"
	"time"

	"devolve/domain/med"
	"devolve/domain/pix"
)

// Every route and shape that we believe BTG has is in this file. docs/btg.md says which were seen and which are assumed.
const (
	routeToken       = "/cm/authentication/token" //nolint:gosec // A route, not a credential.
	routePayments    = "/pc/pix/payments"
	routeReversals   = "/pc/pix/reversals"
	routeReports     = "/pc/pix/internal-transactions-reports"
	routeEntries     = "/pc/pix/dict/entries"
	routeCharges     = "/pc/pix/qrcodes"
	routeRecoveries  = "/pc/pix/med/funds-recoveries"
	routeInfractions = "/pc/pix/med/infraction-reports"
	routeRequests    = "/pc/pix/med/refund-requests"
	routeMarkers     = "/pc/pix/med/fraud-markers"

	headerSignature = "x-webhook-baas-signature"
	headerEntity    = "x-webhook-baas-entity"

	entityInfraction = "PixInfractionReport"
	entityRequest    = "PixRefundRequest"
	entityRecovery   = "PixFundsRecovery"

	statusActive    = "ACTIVE"
	statusPing      = "PING"
	statusCompleted = "COMPLETED"
)

// otherEntities has the names that second-hand sources give, each with the one that we go by.
var otherEntities = map[text]text{
	"PixPaymentInbound": text(pix.EntityPayment), "PixReversalInbound": text(pix.EntityReturn),
	"InfractionReportV2": entityInfraction, "DictRefund": entityRequest, "FundsRecovery": entityRecovery, "FundsRecoveryEvents": entityRecovery,
}

// envelope is what may stand around any body.
type envelope struct {
	CreatedAt timestamp       `json:"createTimestamp,omitzero"`
	UpdatedAt timestamp       `json:"lastUpdateTimestamp,omitzero"`
	Body      json.RawMessage `json:"body,omitzero"`
}

// message is a payment, a reversal or a report, in either direction. An approval
// has its details at the top, and other events have them under Body.
type message struct {
	PactualID            text        `json:"pactualId,omitzero"`
	ClientRequestID      string      `json:"clientRequestId,omitzero"`
	Entity               text        `json:"entity,omitzero"`
	Status               text        `json:"status,omitzero"`
	EndToEndID           string      `json:"endToEndId,omitzero"`
	ReturnIdentification string      `json:"returnIdentification,omitzero"`
	OriginalEndToEndID   string      `json:"originalEndToEndId,omitzero"`
	Amount               json.Number `json:"amount,omitzero"`
	ReturnReason         text        `json:"returnReason,omitzero"`
	Purpose              text        `json:"purpose,omitzero"`
	InitiationType       text        `json:"initiationType,omitzero"`
	TxID                 text        `json:"transactionIdentification,omitzero"`
	Remittance           text        `json:"remittanceInformation,omitzero"`
	DebitParty           party       `json:"debitParty,omitzero"`
	CreditParty          party       `json:"creditParty,omitzero"`
	Cash                 cash        `json:"cash,omitzero"`
	SettledAt            time.Time   `json:"settledAt,omitzero"`
	ErrorCode            text        `json:"errorCode,omitzero"`

	envelope
}

type party struct {
	Bank        text `json:"bank"`
	Branch      text `json:"branch"`
	Account     text `json:"account"`
	AccountType text `json:"accountType"`
	TaxID       text `json:"taxId"`
	Name        text `json:"name"`
	PersonType  text `json:"personType"`
	Key         text `json:"key,omitzero"`
}

type cash struct {
	Type            text        `json:"type"`
	Amount          json.Number `json:"amount"`
	AgentType       text        `json:"agentType"`
	FacilitatorISPB text        `json:"facilitatorIspb"`
}

type entry struct {
	Key     pix.Key     `json:"key,omitzero"`
	KeyType pix.KeyType `json:"keyType"`
	Owner   party       `json:"owner"`
}

// charge is a dynamic code's details. Its expiry is ExpiresAt, or else so many seconds after its creation.
type charge struct {
	envelope
	ClientRequestID text      `json:"clientRequestId,omitzero"`
	Revision        int       `json:"revision,omitzero"`
	Entity          text      `json:"entity,omitzero"`
	Status          text      `json:"status,omitzero"`
	TxID            text      `json:"transactionIdentification"`
	OtherTxID       text      `json:"txId,omitzero"`
	Key             text      `json:"key"`
	ExpiresAt       time.Time `json:"expiresAt"`
	Location        text      `json:"location,omitzero"`
	// Amount is a number, or an object with original and changeType.
	Amount     json.RawMessage `json:"amount"`
	ChangeType int             `json:"changeType,omitzero"`
	Calendar   struct {
		Creation   timestamp `json:"creation"`
		Expiration int32     `json:"expiration"`
		DueDate    text      `json:"dueDate"`
	} `json:"calendar,omitzero"`
	Debtor struct {
		TaxID text `json:"taxId"`
		Name  text `json:"name"`
	} `json:"debtor,omitzero"`
	PayerRequest text         `json:"payerRequest,omitzero"`
	Information  []chargeItem `json:"additionalInformation,omitempty"`
	Cash         cash         `json:"cash,omitzero"`
}

type chargeItem struct {
	Name  text `json:"name"`
	Value text `json:"value"`
}

// medCase is an infraction report, a refund request or a funds recovery, in either direction. Enums are the DICT's.
type medCase struct {
	ID                  text        `json:"id"`
	Status              text        `json:"status,omitzero"`
	TransactionID       string      `json:"transactionId"`
	Amount              json.Number `json:"amount,omitzero"`
	Details             text        `json:"details,omitzero"`
	CreatedAt           time.Time   `json:"createdAt,omitzero"`
	AnalysedAt          time.Time   `json:"analysedAt,omitzero"`
	Tracking            *tracking   `json:"trackingGraphParameters,omitempty"`
	RecoveryID          text        `json:"fundsRecoveryId,omitzero"`
	Depth               int         `json:"transactionDepth,omitzero"`
	Contesting          text        `json:"reporterParticipant,omitzero"`
	Contested           text        `json:"counterpartyParticipant,omitzero"`
	SituationType       text        `json:"situationType,omitzero"`
	Contact             *Contact    `json:"contactInformation,omitempty"`
	RefundReason        text        `json:"refundReason,omitzero"`
	InfractionReportID  text        `json:"infractionReportId,omitzero"`
	RefundAccount       *party      `json:"refundAccount,omitempty"`
	AnalysisResult      text        `json:"analysisResult,omitzero"`
	AnalysisDetails     text        `json:"analysisDetails,omitzero"`
	FraudType           text        `json:"fraudType,omitzero"`
	RejectionReason     text        `json:"refundRejectionReason,omitzero"`
	RefundTransactionID text        `json:"refundTransactionId,omitzero"`
	RefundedAmount      json.Number `json:"effectiveRefundedAmount,omitzero"`
}

// tracking goes in the body that opens a recovery, and under the same names in the query of its graph.
type tracking struct {
	MinAmount       json.Number `json:"minTransactionAmount,omitzero"`
	MaxTransactions int         `json:"maxTransactions,omitzero"`
	HopWindow       med.Window  `json:"hopWindow,omitzero"`
	MaxHops         int         `json:"maxHops,omitzero"`
}

type graph struct {
	CreatedAt time.Time `json:"creationTime"`
	Persons   []struct {
		ID    int64  `json:"id"`
		Type  string `json:"type"`
		Since string `json:"entityCreationDate"`
	} `json:"persons"`
	Accounts []struct {
		ID          int64    `json:"id"`
		Owner       int64    `json:"ownerId"`
		Participant pix.ISPB `json:"participant"`
		Since       string   `json:"openingDate"`
	} `json:"accounts"`
	Transactions []struct {
		ID         pix.EndToEndID `json:"id"`
		From       int64          `json:"debtorAccountId"`
		To         int64          `json:"creditorAccountId"`
		Amount     json.Number    `json:"amount"`
		Refundable json.Number    `json:"refundableAmount"`
		SettledAt  time.Time      `json:"settlementTime"`
		Depth      int            `json:"transactionDepth"`
	} `json:"transactions"`
}

type marker struct {
	ID        text      `json:"id"`
	TaxID     pix.TaxID `json:"taxIdNumber"`
	FraudType text      `json:"fraudType"`
	Key       pix.Key   `json:"key,omitzero"`
	// InfractionReportID finds a marker that the DICT made, whose id we were never told.
	InfractionReportID text `json:"infractionReportId,omitzero"`
}

// standing answers a query about a case or a recovery. Each item has its status.
type standing struct {
	Reports  []medCase `json:"infractionReports"`
	Requests []medCase `json:"refundRequests"`
	Recovery *medCase  `json:"fundsRecovery"`
}

// Contact is whom other participants reach about our funds recoveries.
type Contact struct {
	Email string `json:"email"`
	Phone string `json:"phone"`
}

// text is a string of BTG's. PostgreSQL cannot hold a NUL, and we cannot refuse a settled Pix for one.
type text string

func (t *text) UnmarshalText(raw []byte) error {
	*t = text(strings.ReplaceAll(string(raw), "\x00", "\uFFFD"))
	return nil
}

// MarshalText sends a space for each character that the central bank's XML cannot carry.
func (t text) MarshalText() ([]byte, error) {
	return []byte(strings.Map(func(r rune) rune {
		if r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xFFFE || r == 0xFFFF {
			return ' '
		}
		return r
	}, string(t))), nil
}

// timestamp is an envelope's. One with no zone is taken for UTC, and one that cannot be read for none.
type timestamp struct{ at time.Time }

func (t *timestamp) UnmarshalText(raw []byte) error {
	for _, zone := range []string{"", "Z"} {
		if at, err := time.Parse(time.RFC3339Nano, string(raw)+zone); err == nil {
			t.at = readTime(at).Truncate(time.Microsecond)
		}
	}
	return nil
}
