package config

import (
	"cmp"
	"os"
)

// Settings say where a ledger is.
type Settings struct {
	Data   string // the data folder
	NATS   string // an outside NATS server's URL, or "" for the embedded one
	Stream string // the stream's name on an outside server, or "" for the default
}

// Environment returns the settings in FUNDLEDGER_DATA, FUNDLEDGER_NATS and
// FUNDLEDGER_STREAM. The data folder defaults to ./fundledger-data.
func Environment() Settings {
	return Settings{
		Data:   cmp.Or(os.Getenv("FUNDLEDGER_DATA"), "./fundledger-data"),
		NATS:   os.Getenv("FUNDLEDGER_NATS"),
		Stream: os.Getenv("FUNDLEDGER_STREAM"),
	}
}
