package pfcp

import (
	"fmt"
	"log/slog"

	"github.com/interwork/interwork/internal/run/show"
)

// nameNumbers lets a line show an Offending IE by its name.
func nameNumbers(at show.Place) any {
	if number, ok := at.Value.(*OffendingIE); ok {
		return IEType(*number)
	}
	return nil
}

// Format implements fmt.Formatter, and writes "[redacted]" for every verb. MarshalText gives the key.
func (HMACKeySTAMP) Format(f fmt.State, _ rune) { fmt.Fprint(f, show.Redacted) }

// LogValue implements slog.LogValuer, and gives "[redacted]".
func (HMACKeySTAMP) LogValue() slog.Value { return slog.StringValue(show.Redacted) }

// Format implements fmt.Formatter: every verb gives one line for people, without keys.
func (v KeyIDAndSharedSecret) Format(f fmt.State, verb rune) { show.Format(f, verb, &v, nil) }

// LogValue implements slog.LogValuer: it gives that line or the JSON form, without keys.
func (v KeyIDAndSharedSecret) LogValue() slog.Value { return show.LogValue(&v, nil) }

// Format implements fmt.Formatter: every verb gives one line for people, without keys.
func (v L2TPUserAuthentication) Format(f fmt.State, verb rune) { show.Format(f, verb, &v, nil) }

// LogValue implements slog.LogValuer: it gives that line or the JSON form, without keys.
func (v L2TPUserAuthentication) LogValue() slog.Value { return show.LogValue(&v, nil) }

// Format implements fmt.Formatter: every verb gives one line for people, without keys.
func (v OffendingIEInformation) Format(f fmt.State, verb rune) { show.Format(f, verb, &v, nil) }

// LogValue implements slog.LogValuer: it gives that line or the JSON form, without keys.
func (v OffendingIEInformation) LogValue() slog.Value { return show.LogValue(&v, nil) }
