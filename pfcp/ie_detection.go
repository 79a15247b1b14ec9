package pfcp

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
)

// SDFFilter matches one IP flow (TS 29.244 8.2.5). A field that is not set
// matches anything.
type SDFFilter struct {
	// FlowDescription is an IPFilterRule, such as "permit out ip from any to assigned".
	FlowDescription Text          `json:"flowDescription,omitzero"`
	TrafficClass    *TrafficClass `json:"trafficClass,omitzero"`
	SPI             *uint32       `json:"spi,omitzero"`       // of IPsec
	FlowLabel       *uint32       `json:"flowLabel,omitzero"` // 20 bits
	// ID marks the filter as bidirectional. A PDR for the other direction may
	// then give the ID alone.
	ID *uint32 `json:"id,omitzero"`
	// Media narrows the flow to the RTP or RTCP streams that match any entry.
	Media []MediaIdentification `json:"media,omitzero"`
}

func (v *SDFFilter) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	r.Uint8("") // spare
	v.FlowDescription = readFlaggedText(r, "FlowDescription", f.Bit(1), 2)
	v.TrafficClass = readTrafficClass(r, f.Bit(2))
	v.SPI = field.ReadOptional[uint32](r, "SPI", f.Bit(3), 32)
	v.FlowLabel = field.ReadOptional[uint32](r, "FlowLabel", f.Bit(4), 20)
	v.ID = field.ReadOptional[uint32](r, "ID", f.Bit(5), 32)
	if f.Bit(6) {
		v.Media = readMedia(r)
	}
	return r.Done()
}

func (v *SDFFilter) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Flags(v.FlowDescription != "", v.TrafficClass != nil, v.SPI != nil, v.FlowLabel != nil, v.ID != nil, len(v.Media) > 0)
	w.Uint8(0)
	writeFlaggedText(w, "FlowDescription", v.FlowDescription, 2)
	writeTrafficClass(w, v.TrafficClass)
	field.WriteOptional(w, "SPI", v.SPI, 32)
	field.WriteOptional(w, "FlowLabel", v.FlowLabel, 20)
	field.WriteOptional(w, "ID", v.ID, 32)
	if len(v.Media) > 0 {
		writeMedia(w, v.Media)
	}
	return w.Done()
}

// MediaIdentification picks one stream out of a flow that multiplexes RTP and
// RTCP (TS 29.244 figure 8.2.5-2).
type MediaIdentification struct {
	SSRC           *uint32      `json:"ssrc,omitzero"`
	PayloadType    *uint8       `json:"payloadType,omitzero"`    // 0 to 127
	MID            Text         `json:"mid,omitzero"`            // the media identification tag of RFC 9143
	MIDExtensionID *uint8       `json:"midExtensionID,omitzero"` // of the RTP header extension that carries the tag
	RTCPPacketType *uint8       `json:"rtcpPacketType,omitzero"`
	Extension      codec.Octets `json:"extension,omitzero"` // the fields of a later release
}

func readMedia(r *field.Reader) []MediaIdentification {
	const shortest = 3 // a length and the flags
	count := int(r.Uint8("Media"))
	if count == 0 {
		forgiveEmpty(r, "Media")
	}
	media := field.List[MediaIdentification](r.Arena, min(count, r.Left()/shortest))[:0]
	for i := range count {
		var m MediaIdentification
		if _, err := m.decode(r.Arena, r.Counted("Media", 2)); err != nil {
			r.Fail("Media", fault.InItem(err, i))
		}
		if r.Failed() {
			break
		}
		media = append(media, m)
	}
	return field.NilIfEmpty(media)
}

func writeMedia(w *field.Writer, media []MediaIdentification) {
	w.Uint8(w.Count("Media", len(media), 0, 255))
	for i := range media {
		start := w.Begin(2)
		b, err := media[i].append(w.B)
		if err != nil {
			err = fault.InItem(err, i)
		}
		w.Take("Media", b, err)
		w.End("Media", start, 2)
	}
}

func (v *MediaIdentification) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	v.SSRC = field.ReadOptional[uint32](r, "SSRC", f.Bit(1), 32)
	v.PayloadType = field.ReadOptional[uint8](r, "PayloadType", f.Bit(2), 8)
	v.MID = readFlaggedText(r, "MID", f.Bit(3), 1)
	v.MIDExtensionID = field.ReadOptional[uint8](r, "MIDExtensionID", f.Bit(4), 8)
	v.RTCPPacketType = field.ReadOptional[uint8](r, "RTCPPacketType", f.Bit(5), 8)
	v.Extension = field.NilIfEmpty(r.Octets("Extension", r.Left()))
	r.Fail("", atMost("PayloadType", v.PayloadType, 127))
	return r.Done()
}

func (v *MediaIdentification) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Flags(v.SSRC != nil, v.PayloadType != nil, v.MID != "", v.MIDExtensionID != nil, v.RTCPPacketType != nil)
	field.WriteOptional(w, "SSRC", v.SSRC, 32)
	field.WriteOptional(w, "PayloadType", v.PayloadType, 7)
	writeFlaggedText(w, "MID", v.MID, 1)
	field.WriteOptional(w, "MIDExtensionID", v.MIDExtensionID, 8)
	field.WriteOptional(w, "RTCPPacketType", v.RTCPPacketType, 8)
	w.Octets(v.Extension)
	return w.Done()
}

// FlowInformation is the flow in which an application was detected (TS 29.244 8.2.61).
type FlowInformation struct {
	Direction       FlowDirection `json:"direction"`
	FlowDescription Text          `json:"flowDescription"` // as in SDFFilter
}

func (v *FlowInformation) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Direction = FlowDirection(r.Uint8("Direction") & 7)
	v.FlowDescription = readText(r, "FlowDescription", 2)
	return r.Done()
}

func (v *FlowInformation) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Bits("Direction", uint64(v.Direction), 3)
	w.CountedText("FlowDescription", string(v.FlowDescription), 2)
	return w.Done()
}

// PFDContents describes the packets of an application (TS 29.244 8.2.39). The
// additional lists need the PFDE feature.
type PFDContents struct {
	FlowDescription    *Text        `json:"flowDescription,omitzero"`
	URL                *Text        `json:"url,omitzero"`
	DomainName         *Text        `json:"domainName,omitzero"`
	Custom             codec.Octets `json:"custom,omitzero"`
	DomainNameProtocol *Text        `json:"domainNameProtocol,omitzero"`

	AdditionalFlowDescriptions []Text      `json:"additionalFlowDescriptions,omitzero"`
	AdditionalURLs             []Text      `json:"additionalURLs,omitzero"`
	AdditionalDomains          []PFDDomain `json:"additionalDomains,omitzero"`
}

// PFDDomain is a domain name, and the protocol field to look for it in.
type PFDDomain struct {
	Name     Text `json:"name"`
	Protocol Text `json:"protocol,omitzero"` // such as "TLS_SNI"
}

func (v *PFDContents) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	r.Uint8("") // spare
	v.FlowDescription = readOptionalText(r, "FlowDescription", f.Bit(1), 2)
	v.URL = readOptionalText(r, "URL", f.Bit(2), 2)
	v.DomainName = readOptionalText(r, "DomainName", f.Bit(3), 2)
	if f.Bit(4) {
		v.Custom = r.Counted("Custom", 2)
	}
	v.DomainNameProtocol = readOptionalText(r, "DomainNameProtocol", f.Bit(5), 2)
	v.AdditionalFlowDescriptions = readPFDList(r, "AdditionalFlowDescriptions", f.Bit(6), 1, pfdText)
	v.AdditionalURLs = readPFDList(r, "AdditionalURLs", f.Bit(7), 1, pfdText)
	v.AdditionalDomains = readPFDList(r, "AdditionalDomains", f.Bit(8), 2, pfdDomain)
	return r.Done()
}

func (v *PFDContents) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Flags(v.FlowDescription != nil, v.URL != nil, v.DomainName != nil, v.Custom != nil, v.DomainNameProtocol != nil,
		v.AdditionalFlowDescriptions != nil, v.AdditionalURLs != nil, v.AdditionalDomains != nil)
	w.Uint8(0)
	writeOptionalText(w, "FlowDescription", v.FlowDescription, 2)
	writeOptionalText(w, "URL", v.URL, 2)
	writeOptionalText(w, "DomainName", v.DomainName, 2)
	if v.Custom != nil {
		w.Counted("Custom", v.Custom, 2)
	}
	writeOptionalText(w, "DomainNameProtocol", v.DomainNameProtocol, 2)
	writePFDTexts(w, "AdditionalFlowDescriptions", v.AdditionalFlowDescriptions)
	writePFDTexts(w, "AdditionalURLs", v.AdditionalURLs)
	if v.AdditionalDomains != nil {
		start := w.Begin(2)
		for _, d := range v.AdditionalDomains {
			w.CountedText("AdditionalDomains", string(d.Name), 2)
			w.CountedText("AdditionalDomains", string(d.Protocol), 2)
		}
		w.End("AdditionalDomains", start, 2)
	}
	return w.Done()
}

func pfdText(text, _ Text) Text { return text }

func pfdDomain(name, protocol Text) PFDDomain { return PFDDomain{Name: name, Protocol: protocol} }

// readPFDList reads a length, and items of that many texts each until it is used up.
func readPFDList[T any](r *field.Reader, name string, present bool, texts int, item func(first, second Text) T) []T {
	if !present {
		return nil
	}
	items, count := field.NewReader(r.Arena, r.Counted(name, 2)), 0
	for ahead := *items; ahead.Left() > 0; count++ {
		for range texts {
			ahead.Counted("", 2)
		}
	}
	list := field.List[T](r.Arena, count)
	for i := range list {
		var read [2]Text
		for j := range texts {
			read[j] = readText(items, "", 2)
		}
		list[i] = item(read[0], read[1])
	}
	_, err := items.Done()
	r.Fail(name, err)
	return list
}

func writePFDTexts(w *field.Writer, name string, list []Text) {
	if list == nil {
		return
	}
	start := w.Begin(2)
	for _, t := range list {
		w.CountedText(name, string(t), 2)
	}
	w.End(name, start, 2)
}

// DNSQueryResponseFilter matches DNS messages by the name in them (TS 29.244 8.2.201).
type DNSQueryResponseFilter struct {
	Pattern Text `json:"pattern"` // an FqdnPatternMatchingRule of TS 29.571, which is JSON
}

func (v *DNSQueryResponseFilter) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Pattern = readText(r, "Pattern", 2)
	return r.Done()
}

func (v *DNSQueryResponseFilter) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.CountedText("Pattern", string(v.Pattern), 2)
	return w.Done()
}

// RTPHeaderExtensionAdditionalInformation says what the RTP header extension
// for PDU set marking holds (TS 29.244 8.2.241).
type RTPHeaderExtensionAdditionalInformation struct {
	Format          *RTPHeaderExtensionFormat `json:"format,omitzero"`
	HasPDUSetSize   *bool                     `json:"hasPDUSetSize,omitzero"`
	HasNumberOfPDUs *bool                     `json:"hasNumberOfPDUs,omitzero"`
}

func (v *RTPHeaderExtensionAdditionalInformation) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f, values := r.Flags(), r.Flags()
	if f.Bit(1) {
		v.Format = field.Ptr(a, RTPHeaderExtensionFormat(values&3))
	}
	if f.Bit(2) {
		v.HasPDUSetSize = field.Ptr(a, values.Bit(3))
	}
	if f.Bit(3) {
		v.HasNumberOfPDUs = field.Ptr(a, values.Bit(4))
	}
	return r.Done()
}

func (v *RTPHeaderExtensionAdditionalInformation) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Flags(v.Format != nil, v.HasPDUSetSize != nil, v.HasNumberOfPDUs != nil)
	w.Uint8(w.Fit("Format", uint8(orZero(v.Format)), 2) | field.PackFlags(orZero(v.HasPDUSetSize), orZero(v.HasNumberOfPDUs))<<2)
	return w.Done()
}
