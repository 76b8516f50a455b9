package operation

import "time"

// Unreadable stands in, in an operator's lists, for an operation whose stored state is damaged. It cannot be saved.
type Unreadable struct {
	head    Head
	summary Summary
}

// NewUnreadable is made of what is stored beside the state.
func NewUnreadable(head Head, summary Summary, cause string) *Unreadable {
	head.Flags = []Flag{{RecordUnreadable, cause, head.UpdatedAt}}
	return &Unreadable{head, summary}
}

// IsUnreadable reports whether op is only a stand-in.
func IsUnreadable(op Operation) bool {
	_, unreadable := op.(*Unreadable)
	return unreadable
}

// Head implements Operation.
func (u *Unreadable) Head() *Head { return &u.head }

// Summary implements Operation.
func (u *Unreadable) Summary() Summary { return u.summary }

// Next implements Operation.
func (u *Unreadable) Next(time.Time) Plan { return Plan{} }
