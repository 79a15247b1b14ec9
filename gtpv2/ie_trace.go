package gtpv2

import (
	"net/netip"
	"reflect"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/tlv"
)

// TraceReference is the Trace Reference IE (8.45), which names a trace session.
type TraceReference struct {
	PLMN    ident.PLMN `json:"plmn"`
	TraceID uint32     `json:"traceID"` // 24 bits
}

func (r *valueReader) traceReference() TraceReference {
	return TraceReference{r.plmn(), r.uint24("TraceID")}
}

func (v *TraceReference) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	*v = r.traceReference()
	return r.Done()
}

func (v *TraceReference) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.plmn(v.PLMN)
	w.bits("TraceID", uint64(v.TraceID), 24)
	return w.Done()
}

// ExtendedTraceInformation is the Extended Trace Information IE (8.136): what to
// trace, and where to send it. TS 32.422 defines the depth and the three bit maps.
type ExtendedTraceInformation struct {
	Reference        TraceReference `json:"reference"`
	TriggeringEvents codec.Octets   `json:"triggeringEvents,omitzero"`
	NETypes          codec.Octets   `json:"neTypes,omitzero"`
	Depth            uint8          `json:"depth"`
	Interfaces       codec.Octets   `json:"interfaces,omitzero"`
	// CollectionEntity is the zero Addr if the sender gives none.
	CollectionEntity netip.Addr `json:"collectionEntity,omitzero"`
}

// Equal reports whether all fields are equal. It lets go-cmp compare the address.
func (v ExtendedTraceInformation) Equal(other ExtendedTraceInformation) bool {
	return reflect.DeepEqual(v, other)
}

func (v *ExtendedTraceInformation) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	v.Reference, v.TriggeringEvents, v.NETypes = r.traceReference(), r.optional("TriggeringEvents"), r.optional("NETypes")
	v.Depth, v.Interfaces = r.uint8("Depth"), r.optional("Interfaces")
	if size := r.uint8("CollectionEntity"); size > 0 {
		v.CollectionEntity = r.addr("CollectionEntity", int(size))
	}
	return r.Done()
}

func (v *ExtendedTraceInformation) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.part("Reference", v.Reference.append)
	w.counted("TriggeringEvents", v.TriggeringEvents)
	w.counted("NETypes", v.NETypes)
	w.Uint8(v.Depth)
	w.counted("Interfaces", v.Interfaces)
	if v.CollectionEntity.IsValid() {
		w.countedAddr("CollectionEntity", v.CollectionEntity)
	} else {
		w.Uint8(0)
	}
	return w.Done()
}

// TraceInformation is the Trace Information IE (8.31). It is an
// ExtendedTraceInformation whose bit maps have fixed sizes: 9 octets of
// TriggeringEvents, 2 of NETypes and 12 of Interfaces.
type TraceInformation ExtendedTraceInformation

// Equal reports whether all fields are equal. It lets go-cmp compare the address.
func (v TraceInformation) Equal(other TraceInformation) bool { return reflect.DeepEqual(v, other) }

const traceEventsSize, traceNETypesSize, traceInterfacesSize = 9, 2, 12

func (v *TraceInformation) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	v.Reference, v.TriggeringEvents = r.traceReference(), r.octets("TriggeringEvents", traceEventsSize)
	v.NETypes, v.Depth = r.octets("NETypes", traceNETypesSize), r.uint8("Depth")
	v.Interfaces = r.octets("Interfaces", traceInterfacesSize)
	if r.Left() > 0 {
		v.CollectionEntity = r.addr("CollectionEntity", r.Left())
	}
	return r.Done()
}

func (v *TraceInformation) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.part("Reference", v.Reference.append)
	w.sized("TriggeringEvents", v.TriggeringEvents, traceEventsSize)
	w.sized("NETypes", v.NETypes, traceNETypesSize)
	w.Uint8(v.Depth)
	w.sized("Interfaces", v.Interfaces, traceInterfacesSize)
	if v.CollectionEntity.IsValid() {
		w.addr("CollectionEntity", v.CollectionEntity)
	}
	return w.Done()
}

// MDTJob is what the two MDT configurations begin with: what a UE is to measure,
// and when to report it. TS 32.422 defines each number.
type MDTJob struct {
	Type             uint8  `json:"type"`
	Measurements     uint32 `json:"measurements"`
	ReportingTrigger uint8  `json:"reportingTrigger"`
	ReportInterval   uint8  `json:"reportInterval"`
	ReportAmount     uint8  `json:"reportAmount"`
	RSRPThreshold    uint8  `json:"rsrpThreshold"`
	RSRQThreshold    uint8  `json:"rsrqThreshold"`
}

func (r *valueReader) mdtJob() MDTJob {
	const field = "Job"
	return MDTJob{r.uint8(field), r.uint32(field), r.uint8(field), r.uint8(field), r.uint8(field), r.uint8(field), r.uint8(field)}
}

func (w *valueWriter) mdtJob(v *MDTJob) {
	w.Uint8(v.Type)
	w.Uint32(v.Measurements)
	w.B = append(w.B, v.ReportingTrigger, v.ReportInterval, v.ReportAmount, v.RSRPThreshold, v.RSRQThreshold)
}

const maxMDTPLMNs, maxMDTSensors = 16, 3

func (r *valueReader) mdtPLMNs(present bool) []ident.PLMN {
	if !present {
		return nil
	}
	count := int(r.uint8("PLMNs"))
	r.fail("PLMNs", tlv.Size(count, 1, maxMDTPLMNs, "PLMNs"))
	return readList(r, "PLMNs", count, 3, (*valueReader).plmn)
}

func (w *valueWriter) mdtPLMNs(plmns []ident.PLMN) {
	if len(plmns) > 0 {
		w.Uint8(w.count("PLMNs", len(plmns), 1, maxMDTPLMNs))
		writeList(w, "PLMNs", plmns, appendPLMN)
	}
}

// MDTConfiguration is the MDT Configuration IE (8.93): a job of measurements,
// for the minimization of drive tests, in LTE. TS 32.422 defines each number.
type MDTConfiguration struct {
	Job               MDTJob       `json:"job"`
	AreaScope         codec.Octets `json:"areaScope,omitzero"`
	CollectionPeriod  *uint8       `json:"collectionPeriod,omitzero"`
	MeasurementPeriod *uint8       `json:"measurementPeriod,omitzero"`
	PositioningMethod *uint8       `json:"positioningMethod,omitzero"`
	PLMNs             []ident.PLMN `json:"plmns,omitzero"` // at most 16
	// EndsAfterAreaScope says that a sender of an older release ended the IE there.
	// Encoding does so too, unless a later field is set.
	EndsAfterAreaScope bool `json:"endsAfterAreaScope,omitzero"`
}

func (v *MDTConfiguration) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	v.Job, v.AreaScope = r.mdtJob(), r.optional("AreaScope")
	if v.EndsAfterAreaScope = r.Left() == 0; v.EndsAfterAreaScope {
		return r.Done()
	}
	var collection, measurement, positioning, plmns bool
	unpackFlags(r.uint8(""), &collection, &measurement, &positioning, &plmns)
	v.CollectionPeriod = readOptional[uint8](&r, "CollectionPeriod", collection, 1)
	v.MeasurementPeriod = readOptional[uint8](&r, "MeasurementPeriod", measurement, 1)
	v.PositioningMethod = readOptional[uint8](&r, "PositioningMethod", positioning, 1)
	v.PLMNs = r.mdtPLMNs(plmns)
	return r.Done()
}

func (v *MDTConfiguration) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.mdtJob(&v.Job)
	w.counted("AreaScope", v.AreaScope)
	flags := tlv.PackFlags(v.CollectionPeriod != nil, v.MeasurementPeriod != nil, v.PositioningMethod != nil, len(v.PLMNs) > 0)
	if flags != 0 || !v.EndsAfterAreaScope {
		w.Uint8(flags)
	}
	writeOptional(&w, v.CollectionPeriod, 1)
	writeOptional(&w, v.MeasurementPeriod, 1)
	writeOptional(&w, v.PositioningMethod, 1)
	w.mdtPLMNs(v.PLMNs)
	return w.Done()
}

// MDTConfigurationNR is the MDT Configuration NR IE (8.153): a job of
// measurements in NR. TS 32.422 defines each number.
type MDTConfigurationNR struct {
	Job                MDTJob       `json:"job"`
	SINRThreshold      uint8        `json:"sinrThreshold"`
	AreaScope          codec.Octets `json:"areaScope,omitzero"`
	CollectionPeriod   *uint8       `json:"collectionPeriod,omitzero"`
	CollectionPeriodM6 *uint8       `json:"collectionPeriodM6,omitzero"`
	CollectionPeriodM7 *uint8       `json:"collectionPeriodM7,omitzero"`
	PositioningMethod  *uint8       `json:"positioningMethod,omitzero"`
	// Sensors has one octet, as in TS 29.272, for each of at most 3 sensor measurements.
	Sensors codec.Octets `json:"sensors,omitzero"`
	PLMNs   []ident.PLMN `json:"plmns,omitzero"` // at most 16
}

func (v *MDTConfigurationNR) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	v.Job, v.SINRThreshold, v.AreaScope = r.mdtJob(), r.uint8("SINRThreshold"), r.optional("AreaScope")
	var collection, m6, m7, positioning, sensors, plmns bool
	unpackFlags(r.uint8(""), &collection, &m6, &m7, &positioning, &sensors, &plmns)
	v.CollectionPeriod = readOptional[uint8](&r, "CollectionPeriod", collection, 1)
	v.CollectionPeriodM6 = readOptional[uint8](&r, "CollectionPeriodM6", m6, 1)
	v.CollectionPeriodM7 = readOptional[uint8](&r, "CollectionPeriodM7", m7, 1)
	v.PositioningMethod = readOptional[uint8](&r, "PositioningMethod", positioning, 1)
	if sensors {
		v.Sensors = r.counted("Sensors")
		r.fail("Sensors", tlv.Size(len(v.Sensors), 1, maxMDTSensors, "measurements"))
	}
	v.PLMNs = r.mdtPLMNs(plmns)
	return r.Done()
}

func (v *MDTConfigurationNR) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.mdtJob(&v.Job)
	w.Uint8(v.SINRThreshold)
	w.counted("AreaScope", v.AreaScope)
	w.Flags(v.CollectionPeriod != nil, v.CollectionPeriodM6 != nil, v.CollectionPeriodM7 != nil,
		v.PositioningMethod != nil, len(v.Sensors) > 0, len(v.PLMNs) > 0)
	writeOptional(&w, v.CollectionPeriod, 1)
	writeOptional(&w, v.CollectionPeriodM6, 1)
	writeOptional(&w, v.CollectionPeriodM7, 1)
	writeOptional(&w, v.PositioningMethod, 1)
	if len(v.Sensors) > 0 {
		w.count("Sensors", len(v.Sensors), 1, maxMDTSensors)
		w.counted("Sensors", v.Sensors)
	}
	w.mdtPLMNs(v.PLMNs)
	return w.Done()
}
