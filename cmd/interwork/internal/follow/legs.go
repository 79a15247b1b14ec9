package follow

import (
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"strconv"
	"sync"

	"github.com/interwork/interwork/gtpv2"
)

// This file has what the protocols share in describing a leg.

func (d *digest) openSource(e *Event, container []byte, cause string, target Target) {
	d.opens = sourcePart
	d.marks[markContainer] = hashOf(container)
	d.marks[markCause] = causeMark(cause)
	d.marks[markTarget], d.marks[markSystem] = target.mark(), hashOf([]byte(target.System))
	d.marks[markSourceCore] = addressMark(e.Destination)
}

func (d *digest) openTarget(e *Event, container []byte, cause string, key [32]byte, maskedIMEISV *uint64) {
	d.opens = targetPart
	d.marks[markContainer] = hashOf(container)
	d.marks[markCause] = causeMark(cause)
	d.marks[markKey] = hashOf(key[:])
	d.marks[markSystem] = hashOf([]byte(e.System()))
	d.marks[markTargetCore] = addressMark(e.Source)
	if maskedIMEISV != nil {
		d.marks[markEquipment] = *maskedIMEISV
	}
}

// arrival notes a UE's first NAS message, which may begin a move in idle mode.
func (d *digest) arrival(e *Event, request NASRequest) {
	d.imsi = request.IMSI
	d.setGUTI(request.GUTI)
	if request.GUTI.IsValid() {
		d.opens, d.idle = targetPart, true
		d.idleMarks(request.EPS)
		d.marks[markTargetCore] = addressMark(e.Destination)
	}
}

func (d *digest) idleMarks(epsRequest []byte) {
	d.marks[markContainer] = hashOf(epsRequest)
	if d.guti.IsValid() {
		d.marks[markGUTI] = hashOf([]byte(d.guti.String()))
	}
	if isProtectedEPS(epsRequest) {
		d.marks[markMAC] = hashOf(epsRequest[:epsSecurityHeader])
	}
}

func (d *digest) forwardsMark() uint64 {
	const forwards, doesNot = 1, 2
	if slices.ContainsFunc(d.mentions, func(m mention) bool { return m.forwarding }) {
		return forwards
	}
	return doesNot
}

func addressMark(a netip.AddrPort) uint64 { return hashOf(a.Addr().AsSlice()) }

func countMark(low uint8) uint64 { return 1<<8 | uint64(low) }

// MaskedIMEISV hides the last four digits of the serial number (TS 38.413 9.3.1.54).
// It reports false for an IMEI, which lacks the software version.
func MaskedIMEISV(mei gtpv2.MEI) (uint64, bool) {
	const imeisvDigits, mask = 16, 0xffff00
	nibbles, err := strconv.ParseUint(string(mei), 16, 64)
	return nibbles | mask, err == nil && len(mei) == imeisvDigits
}

// firstName prints the first of some pointers that is not nil.
func firstName(alternatives ...fmt.Stringer) string {
	for _, a := range alternatives {
		if !reflect.ValueOf(a).IsNil() {
			return a.String()
		}
	}
	return "an unknown cause"
}

type fieldKey struct {
	holder reflect.Type
	name   string
}

// fieldIndexes saves searching a struct by name for each message.
var fieldIndexes sync.Map

// fieldOf returns the field of that name and type from the struct that message
// points to. The codecs give an IE the same name in every message that has it.
func fieldOf[Field, Message any](message Message, name string) (field Field, ok bool) {
	holder := reflect.Indirect(reflect.ValueOf(message))
	if !holder.IsValid() {
		return field, false
	}
	k := fieldKey{holder.Type(), name}
	cached, ok := fieldIndexes.Load(k)
	if !ok {
		found, _ := k.holder.FieldByName(name)
		cached, _ = fieldIndexes.LoadOrStore(k, found.Index)
	}
	index, _ := cached.([]int)
	if index == nil {
		return field, false
	}
	value := reflect.Indirect(holder.FieldByIndex(index))
	if !value.IsValid() {
		return field, false
	}
	return reflect.TypeAssert[Field](value)
}

// causeOf names the Cause of any message or transfer.
func causeOf[Cause, Message any](message Message, name func(Cause) string) string {
	if cause, ok := fieldOf[Cause](message, "Cause"); ok {
		return name(cause)
	}
	return "no cause"
}
