package transport

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"math"
	"net/netip"
	"time"
)

// Options are the settings that both protocols have. The zero value of each is its default.
type Options struct {
	// Timeout is how long each transmission waits for the reply: T3-RESPONSE in
	// GTPv2-C and T1 in PFCP. The default is 3 seconds.
	Timeout time.Duration
	// Retries is how often a message is sent again: N3-REQUESTS or N1. The
	// default is 3, and a negative number means never.
	Retries int

	// CacheTime is how long a reply is kept to answer a repeated request. It
	// should outlast the peers' retransmissions. The default is 30 seconds, or
	// Timeout * (Retries + 1) if that is longer.
	CacheTime time.Duration
	// CacheBytes limits the memory of those replies. Beyond it the oldest are
	// forgotten early. The default is 64 MiB, and the least 256 KiB.
	CacheBytes int
	// MaxHandlers limits the messages being handled at once. Further ones are
	// dropped, and their senders repeat them. The default is 1024.
	MaxHandlers int

	// OnRestart is called when a peer has restarted, and so has lost its
	// sessions. It may make requests. The peer's later messages reach the Handler
	// only when it has returned. Its context ends when the endpoint is closed.
	OnRestart func(ctx context.Context, peer netip.Addr)
	// AcceptReply says whether a request that went to one address and port may
	// be answered from another, as in a pool of SGSNs or MMEs (TS 29.274 4.2.1.2).
	// By default it may not. The function must return at once, and not use the endpoint.
	AcceptReply func(sentTo, from netip.AddrPort) bool
	// Logger gets a handler's faults as errors, restarts and the socket's faults
	// as warnings, and each message that is refused or dropped at debug level.
	// By default nothing is logged.
	Logger *slog.Logger
}

const (
	defaultTimeout     = 3 * time.Second
	defaultRetries     = 3
	defaultCacheTime   = 30 * time.Second
	defaultCacheBytes  = 64 << 20
	minCacheBytes      = 256 << 10
	defaultMaxHandlers = 1024

	// maxWait stands for any longer time, so that sums of times cannot overflow.
	maxWait = time.Duration(math.MaxInt64 / 4)
)

func (o Options) withDefaults() (Options, error) {
	switch {
	case o.Timeout < 0:
		return o, fmt.Errorf("transport: Timeout is negative: %v", o.Timeout)
	case o.CacheTime < 0:
		return o, fmt.Errorf("transport: CacheTime is negative: %v", o.CacheTime)
	case o.MaxHandlers < 0:
		return o, fmt.Errorf("transport: MaxHandlers is negative: %d", o.MaxHandlers)
	case o.CacheBytes != 0 && o.CacheBytes < minCacheBytes:
		return o, fmt.Errorf("transport: CacheBytes is %d, want at least %d", o.CacheBytes, minCacheBytes)
	}
	o.Timeout = min(cmp.Or(o.Timeout, defaultTimeout), maxWait)
	o.Retries = max(cmp.Or(o.Retries, defaultRetries), 0)
	patience := maxWait
	if time.Duration(o.Retries) < maxWait/o.Timeout {
		patience = o.Timeout * (time.Duration(o.Retries) + 1)
	}
	o.CacheTime = min(cmp.Or(o.CacheTime, max(defaultCacheTime, patience)), maxWait)
	o.CacheBytes = cmp.Or(o.CacheBytes, defaultCacheBytes)
	o.MaxHandlers = cmp.Or(o.MaxHandlers, defaultMaxHandlers)
	if o.Logger == nil {
		o.Logger = slog.New(slog.DiscardHandler)
	}
	return o, nil
}
