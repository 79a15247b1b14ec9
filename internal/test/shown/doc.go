// Package shown tests what the five codecs print through fmt and log/slog.
package shown
