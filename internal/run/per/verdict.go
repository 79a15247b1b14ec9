package per

// Verdict is the gravest consequence of a message's faults (TS 38.413 and TS 36.413 clause 10).
type Verdict uint8

// The verdicts, mildest first.
const (
	GoOn               Verdict = iota // nothing need be said
	GoOnAndNotify                     // 10.3.4, 10.3.5: ignore and notify
	RejectIE                          // 10.3.4, 10.3.5: reject
	FalselyConstructed                // 10.3.6
	TransferSyntax                    // 10.2
)

// Verdict returns the consequence of one fault.
func (f Fault) Verdict() Verdict {
	switch {
	case f.Class == Unreadable:
		return TransferSyntax
	case f.Class == Repeated:
		return FalselyConstructed
	case f.Class == Harmless || f.Criticality == Ignore:
		return GoOn
	case f.Criticality == Notify:
		return GoOnAndNotify
	}
	return RejectIE
}
