package sim

import (
	"github.com/interwork/interwork/mapping"
)

// handoverOptions returns the handovers in which a node uses an option of TS 23.502 or TS 23.401.
func handoverOptions() []Procedure {
	reportUsage := func(phases func(*World)) func(*World) {
		return func(w *World) {
			w.Radio.ReportUsage = true
			phases(w)
		}
	}
	return []Procedure{
		{
			Name: "new-amf-to-5gs", Title: "The AMF changes in a handover to 5GS (TS 23.502 4.11.1.2.2.2 step 8a)",
			Configure: func(c *Config) { c.Reallocate = true }, prelude: connectedInEPS, phases: handoverTo5GS,
		},
		{
			Name: "other-sgw-to-eps", Title: "An SGW other than the anchor forwards to EPS (TS 29.274 7.2.18)",
			Configure: func(c *Config) { c.OtherSGWForwards = true }, prelude: connectedIn5GS, phases: handoverToEPS,
		},
		{
			Name: "other-sgw-to-5gs", Title: "An SGW other than the anchor forwards to 5GS (TS 29.274 7.2.18)",
			Configure: func(c *Config) { c.OtherSGWForwards = true }, prelude: connectedInEPS, phases: handoverTo5GS,
		},
		{
			Name: "inactive-to-5gs", Title: "A session that the gNB refuses is kept (TS 23.502 4.11.1.2.2.2 step 12)",
			Configure: func(c *Config) { c.KeepRefused = true }, prelude: connectedInEPS,
			phases: func(w *World) {
				w.Radio.RefusedBearers = mapping.EBIs(6, 7)
				handoverTo5GS(w)
			},
		},
		{Name: "usage-to-eps", Title: "Secondary RAT usage goes along to EPS (TS 29.274 7.3.4)", prelude: connectedIn5GS, phases: reportUsage(handoverToEPS)},
		{Name: "usage-to-5gs", Title: "Secondary RAT usage goes along to 5GS (TS 29.274 7.3.4)", prelude: connectedInEPS, phases: reportUsage(handoverTo5GS)},
	}
}
