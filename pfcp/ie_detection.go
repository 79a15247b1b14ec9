package pfcp

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/tlv"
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

func (v *SDFFilter) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	f := r.Flags()
	r.Uint8() // spare
	v.FlowDescription = getFlaggedText(&r, "FlowDescription", f.Bit(1), 2)
	v.TrafficClass = getTrafficClass(&r, f.Bit(2))
	v.SPI = tlv.ReadOptional[uint32](&r, f.Bit(3), 32)
	v.FlowLabel = tlv.ReadOptional[uint32](&r, f.Bit(4), 20)
	v.ID = tlv.ReadOptional[uint32](&r, f.Bit(5), 32)
	if f.Bit(6) {
		v.Media = getMedia(&r)
	}
	return r.Done()
}

func (v *SDFFilter) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	w.Flags(v.FlowDescription != "", v.TrafficClass != nil, v.SPI != nil, v.FlowLabel != nil, v.ID != nil, len(v.Media) > 0)
	w.Uint8(0)
	putFlaggedText(&w, "FlowDescription", v.FlowDescription, 2)
	putTrafficClass(&w, v.TrafficClass)
	tlv.PutOptional(&w, "SPI", v.SPI, 32)
	tlv.PutOptional(&w, "FlowLabel", v.FlowLabel, 20)
	tlv.PutOptional(&w, "ID", v.ID, 32)
	if len(v.Media) > 0 {
		putMedia(&w, v.Media)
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

func getMedia(r *tlv.Reader) []MediaIdentification {
	const shortest = 3 // a length and the flags
	n := int(r.Uint8())
	if n == 0 {
		r.Fail(flaggedButEmpty("Media"))
	}
	media := make([]MediaIdentification, 0, min(n, r.Left()/shortest))
	for i := range n {
		var m MediaIdentification
		if _, err := m.decode(r.Arena, r.Counted(2)); err != nil {
			r.Fail(fault.In(fault.InItem(err, i), "Media"))
			break
		}
		media = append(media, m)
	}
	return media
}

func putMedia(w *tlv.Writer, media []MediaIdentification) {
	w.Uint8(count(w, "Media", len(media), 255))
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

func (v *MediaIdentification) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	f := r.Flags()
	v.SSRC = tlv.ReadOptional[uint32](&r, f.Bit(1), 32)
	v.PayloadType = tlv.ReadOptional[uint8](&r, f.Bit(2), 8)
	v.MID = getFlaggedText(&r, "MID", f.Bit(3), 1)
	v.MIDExtensionID = tlv.ReadOptional[uint8](&r, f.Bit(4), 8)
	v.RTCPPacketType = tlv.ReadOptional[uint8](&r, f.Bit(5), 8)
	v.Extension = nilIfEmpty(r.Bytes(r.Left()))
	r.Fail(atMost("PayloadType", v.PayloadType, 127))
	return r.Done()
}

func (v *MediaIdentification) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	w.Flags(v.SSRC != nil, v.PayloadType != nil, v.MID != "", v.MIDExtensionID != nil, v.RTCPPacketType != nil)
	tlv.PutOptional(&w, "SSRC", v.SSRC, 32)
	tlv.PutOptional(&w, "PayloadType", v.PayloadType, 7)
	putFlaggedText(&w, "MID", v.MID, 1)
	tlv.PutOptional(&w, "MIDExtensionID", v.MIDExtensionID, 8)
	tlv.PutOptional(&w, "RTCPPacketType", v.RTCPPacketType, 8)
	w.B = append(w.B, v.Extension...)
	return w.Done()
}

// FlowInformation is the flow in which an application was detected (TS 29.244 8.2.61).
type FlowInformation struct {
	Direction       FlowDirection `json:"direction"`
	FlowDescription Text          `json:"flowDescription"` // as in SDFFilter
}

func (v *FlowInformation) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	v.Direction = FlowDirection(r.Uint8() & 7)
	v.FlowDescription = getText(&r, 2)
	return r.Done()
}

func (v *FlowInformation) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	tlv.Put(&w, "Direction", v.Direction, 3)
	tlv.PutCounted(&w, "FlowDescription", v.FlowDescription, 2)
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

func (v *PFDContents) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	f := r.Flags()
	r.Uint8() // spare
	v.FlowDescription = getOptionalText(&r, f.Bit(1), 2)
	v.URL = getOptionalText(&r, f.Bit(2), 2)
	v.DomainName = getOptionalText(&r, f.Bit(3), 2)
	if f.Bit(4) {
		v.Custom = r.Counted(2)
	}
	v.DomainNameProtocol = getOptionalText(&r, f.Bit(5), 2)
	v.AdditionalFlowDescriptions = getPFDList(&r, "AdditionalFlowDescriptions", f.Bit(6), getPFDText)
	v.AdditionalURLs = getPFDList(&r, "AdditionalURLs", f.Bit(7), getPFDText)
	v.AdditionalDomains = getPFDList(&r, "AdditionalDomains", f.Bit(8), getPFDDomain)
	return r.Done()
}

func (v *PFDContents) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	w.Flags(v.FlowDescription != nil, v.URL != nil, v.DomainName != nil, v.Custom != nil, v.DomainNameProtocol != nil,
		v.AdditionalFlowDescriptions != nil, v.AdditionalURLs != nil, v.AdditionalDomains != nil)
	w.Uint8(0)
	putOptionalText(&w, "FlowDescription", v.FlowDescription, 2)
	putOptionalText(&w, "URL", v.URL, 2)
	putOptionalText(&w, "DomainName", v.DomainName, 2)
	if v.Custom != nil {
		tlv.PutCounted(&w, "Custom", v.Custom, 2)
	}
	putOptionalText(&w, "DomainNameProtocol", v.DomainNameProtocol, 2)
	putPFDTexts(&w, "AdditionalFlowDescriptions", v.AdditionalFlowDescriptions)
	putPFDTexts(&w, "AdditionalURLs", v.AdditionalURLs)
	if v.AdditionalDomains != nil {
		start := w.Begin(2)
		for _, d := range v.AdditionalDomains {
			tlv.PutCounted(&w, "AdditionalDomains", d.Name, 2)
			tlv.PutCounted(&w, "AdditionalDomains", d.Protocol, 2)
		}
		w.End("AdditionalDomains", start, 2)
	}
	return w.Done()
}

func getPFDText(r *tlv.Reader) Text { return getText(r, 2) }

func getPFDDomain(r *tlv.Reader) PFDDomain {
	return PFDDomain{Name: getText(r, 2), Protocol: getText(r, 2)}
}

// getPFDList reads a length, and items until it is used up.
func getPFDList[T any](r *tlv.Reader, field string, present bool, getItem func(*tlv.Reader) T) []T {
	if !present {
		return nil
	}
	// No arena: the indirect call would move every message's to the heap.
	items, texts := tlv.NewReader(nil, r.Counted(2)), 0
	for ahead := items; ahead.Left() > 0; texts++ {
		ahead.Counted(2)
	}
	list := make([]T, 0, texts)
	for items.Left() > 0 {
		list = append(list, getItem(&items))
	}
	if _, err := items.Done(); err != nil {
		r.Fail(fault.In(err, field))
	}
	return list
}

func putPFDTexts(w *tlv.Writer, field string, list []Text) {
	if list == nil {
		return
	}
	start := w.Begin(2)
	for _, t := range list {
		tlv.PutCounted(w, field, t, 2)
	}
	w.End(field, start, 2)
}

// DNSQueryResponseFilter matches DNS messages by the name in them (TS 29.244 8.2.201).
type DNSQueryResponseFilter struct {
	Pattern Text `json:"pattern"` // an FqdnPatternMatchingRule of TS 29.571, which is JSON
}

func (v *DNSQueryResponseFilter) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	v.Pattern = getText(&r, 2)
	return r.Done()
}

func (v *DNSQueryResponseFilter) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	tlv.PutCounted(&w, "Pattern", v.Pattern, 2)
	return w.Done()
}

// RTPHeaderExtensionAdditionalInformation says what the RTP header extension
// for PDU set marking holds (TS 29.244 8.2.241).
type RTPHeaderExtensionAdditionalInformation struct {
	Format          *RTPHeaderExtensionFormat `json:"format,omitzero"`
	HasPDUSetSize   *bool                     `json:"hasPDUSetSize,omitzero"`
	HasNumberOfPDUs *bool                     `json:"hasNumberOfPDUs,omitzero"`
}

func (v *RTPHeaderExtensionAdditionalInformation) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	f, values := r.Flags(), r.Flags()
	if f.Bit(1) {
		v.Format = tlv.Ptr(a, RTPHeaderExtensionFormat(values&3))
	}
	if f.Bit(2) {
		v.HasPDUSetSize = tlv.Ptr(a, values.Bit(3))
	}
	if f.Bit(3) {
		v.HasNumberOfPDUs = tlv.Ptr(a, values.Bit(4))
	}
	return r.Done()
}

func (v *RTPHeaderExtensionAdditionalInformation) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	w.Flags(v.Format != nil, v.HasPDUSetSize != nil, v.HasNumberOfPDUs != nil)
	w.Uint8(uint8(tlv.Fit(&w, "Format", orZero(v.Format), 2)) | tlv.PackFlags(orZero(v.HasPDUSetSize), orZero(v.HasNumberOfPDUs))<<2)
	return w.Done()
}
