package gtpv2

import (
	"net/netip"
	"reflect"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/field"
)

// TraceReference is the Trace Reference IE (8.45), which names a trace session.
type TraceReference struct {
	PLMN    ident.PLMN `json:"plmn"`
	TraceID uint32     `json:"traceID"` // 24 bits
}

func readTraceReference(r *field.Reader) TraceReference {
	return TraceReference{r.PLMN("PLMN"), r.Uint24("TraceID")}
}

func (v *TraceReference) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	*v = readTraceReference(r)
	return r.Done()
}

func (v *TraceReference) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.PLMN("PLMN", v.PLMN)
	w.Uint24("TraceID", v.TraceID)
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

func (v *ExtendedTraceInformation) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Reference, v.TriggeringEvents, v.NETypes = readTraceReference(r), r.Optional("TriggeringEvents"), r.Optional("NETypes")
	v.Depth, v.Interfaces = r.Uint8("Depth"), r.Optional("Interfaces")
	if size := r.Uint8("CollectionEntity"); size > 0 {
		v.CollectionEntity = readCollectionEntity(r, int(size))
	}
	return r.Done()
}

// readCollectionEntity leaves out an address of neither 4 nor 16 octets.
func readCollectionEntity(r *field.Reader, size int) netip.Addr {
	if r.Failed() {
		return netip.Addr{}
	}
	return field.OrNone(r, r.Addr("CollectionEntity", size))
}

func (v *ExtendedTraceInformation) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Part("Reference", v.Reference.append)
	w.Counted("TriggeringEvents", v.TriggeringEvents, 1)
	w.Counted("NETypes", v.NETypes, 1)
	w.Uint8(v.Depth)
	w.Counted("Interfaces", v.Interfaces, 1)
	if v.CollectionEntity.IsValid() {
		writeCountedAddr(w, "CollectionEntity", v.CollectionEntity)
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

func (v *TraceInformation) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Reference, v.TriggeringEvents = readTraceReference(r), r.Octets("TriggeringEvents", traceEventsSize)
	v.NETypes, v.Depth = r.Octets("NETypes", traceNETypesSize), r.Uint8("Depth")
	v.Interfaces = r.Octets("Interfaces", traceInterfacesSize)
	if r.Left() > 0 {
		v.CollectionEntity = readCollectionEntity(r, r.Left())
	}
	return r.Done()
}

func (v *TraceInformation) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Part("Reference", v.Reference.append)
	w.Sized("TriggeringEvents", v.TriggeringEvents, traceEventsSize)
	w.Sized("NETypes", v.NETypes, traceNETypesSize)
	w.Uint8(v.Depth)
	w.Sized("Interfaces", v.Interfaces, traceInterfacesSize)
	if v.CollectionEntity.IsValid() {
		w.Addr("CollectionEntity", v.CollectionEntity)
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

func readMDTJob(r *field.Reader) MDTJob {
	const name = "Job"
	return MDTJob{r.Uint8(name), r.Uint32(name), r.Uint8(name), r.Uint8(name), r.Uint8(name), r.Uint8(name), r.Uint8(name)}
}

func writeMDTJob(w *field.Writer, v *MDTJob) {
	w.Uint8(v.Type)
	w.Uint32(v.Measurements)
	w.B = append(w.B, v.ReportingTrigger, v.ReportInterval, v.ReportAmount, v.RSRPThreshold, v.RSRQThreshold)
}

const maxMDTPLMNs, maxMDTSensors = 16, 3

func readMDTPLMNs(r *field.Reader, present bool) []ident.PLMN {
	if !present {
		return nil
	}
	count := int(r.Uint8("PLMNs"))
	r.Forgive("PLMNs", field.Size(count, 1, maxMDTPLMNs, "PLMNs"))
	plmns := field.ReadList(r, "PLMNs", count, 3, readPLMN)
	return plmns[:min(len(plmns), maxMDTPLMNs)]
}

func writeMDTPLMNs(w *field.Writer, plmns []ident.PLMN) {
	if len(plmns) > 0 {
		w.Uint8(w.Count("PLMNs", len(plmns), 1, maxMDTPLMNs))
		field.WriteList(w, "PLMNs", plmns, appendPLMN)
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

func (v *MDTConfiguration) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Job, v.AreaScope = readMDTJob(r), r.Optional("AreaScope")
	if v.EndsAfterAreaScope = r.Left() == 0; v.EndsAfterAreaScope {
		return r.Done()
	}
	var collection, measurement, positioning, plmns bool
	r.Flags().Unpack(&collection, &measurement, &positioning, &plmns)
	v.CollectionPeriod = field.ReadOptional[uint8](r, "CollectionPeriod", collection, 8)
	v.MeasurementPeriod = field.ReadOptional[uint8](r, "MeasurementPeriod", measurement, 8)
	v.PositioningMethod = field.ReadOptional[uint8](r, "PositioningMethod", positioning, 8)
	v.PLMNs = readMDTPLMNs(r, plmns)
	return r.Done()
}

func (v *MDTConfiguration) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	writeMDTJob(w, &v.Job)
	w.Counted("AreaScope", v.AreaScope, 1)
	flags := field.PackFlags(v.CollectionPeriod != nil, v.MeasurementPeriod != nil, v.PositioningMethod != nil, len(v.PLMNs) > 0)
	if flags != 0 || !v.EndsAfterAreaScope {
		w.Uint8(flags)
	}
	field.WriteOptional(w, "CollectionPeriod", v.CollectionPeriod, 8)
	field.WriteOptional(w, "MeasurementPeriod", v.MeasurementPeriod, 8)
	field.WriteOptional(w, "PositioningMethod", v.PositioningMethod, 8)
	writeMDTPLMNs(w, v.PLMNs)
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

func (v *MDTConfigurationNR) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Job, v.SINRThreshold, v.AreaScope = readMDTJob(r), r.Uint8("SINRThreshold"), r.Optional("AreaScope")
	var collection, m6, m7, positioning, sensors, plmns bool
	r.Flags().Unpack(&collection, &m6, &m7, &positioning, &sensors, &plmns)
	v.CollectionPeriod = field.ReadOptional[uint8](r, "CollectionPeriod", collection, 8)
	v.CollectionPeriodM6 = field.ReadOptional[uint8](r, "CollectionPeriodM6", m6, 8)
	v.CollectionPeriodM7 = field.ReadOptional[uint8](r, "CollectionPeriodM7", m7, 8)
	v.PositioningMethod = field.ReadOptional[uint8](r, "PositioningMethod", positioning, 8)
	if sensors {
		v.Sensors = r.Counted("Sensors", 1)
		if r.Forgive("Sensors", field.Size(len(v.Sensors), 1, maxMDTSensors, "measurements")) {
			v.Sensors = nil
		}
	}
	v.PLMNs = readMDTPLMNs(r, plmns)
	return r.Done()
}

func (v *MDTConfigurationNR) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	writeMDTJob(w, &v.Job)
	w.Uint8(v.SINRThreshold)
	w.Counted("AreaScope", v.AreaScope, 1)
	w.Flags(v.CollectionPeriod != nil, v.CollectionPeriodM6 != nil, v.CollectionPeriodM7 != nil,
		v.PositioningMethod != nil, len(v.Sensors) > 0, len(v.PLMNs) > 0)
	field.WriteOptional(w, "CollectionPeriod", v.CollectionPeriod, 8)
	field.WriteOptional(w, "CollectionPeriodM6", v.CollectionPeriodM6, 8)
	field.WriteOptional(w, "CollectionPeriodM7", v.CollectionPeriodM7, 8)
	field.WriteOptional(w, "PositioningMethod", v.PositioningMethod, 8)
	if len(v.Sensors) > 0 {
		w.Count("Sensors", len(v.Sensors), 1, maxMDTSensors)
		w.Counted("Sensors", v.Sensors, 1)
	}
	writeMDTPLMNs(w, v.PLMNs)
	return w.Done()
}
