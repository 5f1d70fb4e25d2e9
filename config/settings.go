package config

import (
	"cmp"
	"fmt"
	"os"
	"os/user"
)

// Settings say where a ledger is.
type Settings struct {
	Data   string // the data folder
	NATS   string // an outside NATS server's URL, or "" for the embedded one
	Stream string // the stream's name on an outside server, or "" for the default

	// The credentials and TLS files for that server.
	NATSCreds, NATSCA, NATSCert, NATSKey string

	NATSMonitor string // the URLs of its servers' monitoring ports, with commas between

	SigningKey string // the signing key's file, or "" for the one in the data folder

	PayeeKey string // the file of the key to payees' details, or "" for the one in the data folder

	// A service elsewhere, in place of the data folder.
	Server, Token, ServerCA string
}

// Environment returns the settings in the FUNDLEDGER_ variables. The data folder defaults to ./fundledger-data.
func Environment() Settings {
	return Settings{
		Data:   cmp.Or(os.Getenv("FUNDLEDGER_DATA"), "./fundledger-data"),
		NATS:   os.Getenv("FUNDLEDGER_NATS"),
		Stream: os.Getenv("FUNDLEDGER_STREAM"),

		NATSCreds:   os.Getenv("FUNDLEDGER_NATS_CREDS"),
		NATSCA:      os.Getenv("FUNDLEDGER_NATS_CA"),
		NATSCert:    os.Getenv("FUNDLEDGER_NATS_CERT"),
		NATSKey:     os.Getenv("FUNDLEDGER_NATS_KEY"),
		NATSMonitor: os.Getenv("FUNDLEDGER_NATS_MONITOR"),

		SigningKey: os.Getenv("FUNDLEDGER_SIGNING_KEY"),
		PayeeKey:   os.Getenv("FUNDLEDGER_PAYEE_KEY"),

		Server:   os.Getenv("FUNDLEDGER_SERVER"),
		Token:    os.Getenv("FUNDLEDGER_TOKEN"),
		ServerCA: os.Getenv("FUNDLEDGER_SERVER_CA"),
	}
}

// SystemUser returns the name under which a command on the data folder acts.
func SystemUser() string {
	if current, err := user.Current(); err == nil && current.Username != "" {
		return current.Username
	}
	return fmt.Sprintf("uid %d", os.Getuid())
}
