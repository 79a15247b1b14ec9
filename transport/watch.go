package transport

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"time"
)

// Ping sends peer an Echo or Heartbeat Request, and returns nil when it has the response.
func (e *Endpoint[M]) Ping(ctx context.Context, peer netip.AddrPort) error {
	response, err := e.Request(ctx, peer, e.protocol.probe())
	if response != nil {
		// Even a faulty response shows that the peer is there.
		return nil
	}
	return err
}

// Watch pings peer at once, and again each interval after the last ping has
// ended, until ctx ends or the endpoint is closed. It returns the reason.
//
// It calls report once with the ping's error when the path fails, and with nil
// when the path works again. A restart that a response shows goes to OnRestart.
// The report may be nil, if restarts are all that matter.
func (e *Endpoint[M]) Watch(ctx context.Context, peer netip.AddrPort, interval time.Duration, report func(error)) error {
	if interval <= 0 {
		return fmt.Errorf("transport: the interval of Watch is %v, want more than 0", interval)
	}
	dead := false
	for {
		err := e.Ping(ctx, peer)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case errors.Is(err, ErrClosed), errors.Is(err, errNoPeer):
			return err
		}
		if failing := err != nil; failing != dead {
			dead = failing
			if report != nil {
				report(err)
			}
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-e.ctx.Done():
			return fmt.Errorf("transport: %w", ErrClosed)
		case <-time.After(interval):
		}
	}
}
