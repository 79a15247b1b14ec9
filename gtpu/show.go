package gtpu

import (
	"fmt"
	"log/slog"

	"github.com/interwork/interwork/internal/run/show"
)

// GTP-U has no keys of its own, but a payload is the user's and may hold anything.
// So a log has only the length of one, and of other octets that were not read.

// Format implements fmt.Formatter: every verb gives one line for people.
func (e Extension) Format(f fmt.State, verb rune) { show.Format(f, verb, &e, nil) }

// Format implements fmt.Formatter. It writes the message's name, and none of the octets.
func (v View) Format(f fmt.State, verb rune) { show.Format(f, verb, "view of "+v.Type().String(), nil) }

// Format implements fmt.Formatter: every verb gives one line for people.
func (m GPDU) Format(f fmt.State, verb rune) { show.Format(f, verb, &m, nil) }

// LogValue implements slog.LogValuer: it gives that line or the JSON form.
func (m GPDU) LogValue() slog.Value { return show.LogValue(&m, nil) }

// Format implements fmt.Formatter: every verb gives one line for people.
func (m EndMarker) Format(f fmt.State, verb rune) { show.Format(f, verb, &m, nil) }

// LogValue implements slog.LogValuer: it gives that line or the JSON form.
func (m EndMarker) LogValue() slog.Value { return show.LogValue(&m, nil) }

// Format implements fmt.Formatter: every verb gives one line for people.
func (m EchoRequest) Format(f fmt.State, verb rune) { show.Format(f, verb, &m, nil) }

// LogValue implements slog.LogValuer: it gives that line or the JSON form.
func (m EchoRequest) LogValue() slog.Value { return show.LogValue(&m, nil) }

// Format implements fmt.Formatter: every verb gives one line for people.
func (m EchoResponse) Format(f fmt.State, verb rune) { show.Format(f, verb, &m, nil) }

// LogValue implements slog.LogValuer: it gives that line or the JSON form.
func (m EchoResponse) LogValue() slog.Value { return show.LogValue(&m, nil) }

// Format implements fmt.Formatter: every verb gives one line for people.
func (m ErrorIndication) Format(f fmt.State, verb rune) { show.Format(f, verb, &m, nil) }

// LogValue implements slog.LogValuer: it gives that line or the JSON form.
func (m ErrorIndication) LogValue() slog.Value { return show.LogValue(&m, nil) }

// Format implements fmt.Formatter: every verb gives one line for people.
func (m SupportedExtensionHeadersNotification) Format(f fmt.State, verb rune) {
	show.Format(f, verb, &m, nil)
}

// LogValue implements slog.LogValuer: it gives that line or the JSON form.
func (m SupportedExtensionHeadersNotification) LogValue() slog.Value { return show.LogValue(&m, nil) }

// Format implements fmt.Formatter: every verb gives one line for people.
func (m TunnelStatus) Format(f fmt.State, verb rune) { show.Format(f, verb, &m, nil) }

// LogValue implements slog.LogValuer: it gives that line or the JSON form.
func (m TunnelStatus) LogValue() slog.Value { return show.LogValue(&m, nil) }

// Format implements fmt.Formatter: every verb gives one line for people.
func (m UnknownMessage) Format(f fmt.State, verb rune) { show.Format(f, verb, &m, nil) }

// LogValue implements slog.LogValuer: it gives that line or the JSON form.
func (m UnknownMessage) LogValue() slog.Value { return show.LogValue(&m, nil) }

// Format implements fmt.Formatter: every verb gives one line for people.
func (u Unknown) Format(f fmt.State, verb rune) { show.Format(f, verb, &u, nil) }

// LogValue implements slog.LogValuer: it gives that line or the JSON form.
func (u Unknown) LogValue() slog.Value { return show.LogValue(&u, nil) }

// Format implements fmt.Formatter: every verb gives one line for people.
func (ie RawIE) Format(f fmt.State, verb rune) { show.Format(f, verb, &ie, nil) }

// LogValue implements slog.LogValuer: it gives that line or the JSON form.
func (ie RawIE) LogValue() slog.Value { return show.LogValue(&ie, nil) }
