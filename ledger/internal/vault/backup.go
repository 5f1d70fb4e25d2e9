package vault

import (
	"encoding/binary"
	"io"
)

// A backup is a copy of the log, followed by the store, its length and a mark. bbolt reads
// nothing past its own pages, so a release that knows no store can still restore the log.
const backupMark = "fundledger payees end\n"

// AppendToBackup writes a store's encoded records after a copy of the log.
func AppendToBackup(w io.Writer, encoded []byte) error {
	if _, err := w.Write(encoded); err != nil {
		return err
	}
	_, err := w.Write(append(binary.BigEndian.AppendUint64(nil, uint64(len(encoded))), backupMark...))
	return err
}

// FromBackup returns the records in a backup of a given size, if it has any, and where its log ends.
func FromBackup(backup io.ReaderAt, size int64) (records []Record, logSize int64, err error) {
	footer := make([]byte, 8+len(backupMark))
	end := size - int64(len(footer))
	if end < 0 {
		return nil, size, nil
	}
	if _, err := backup.ReadAt(footer, end); err != nil || string(footer[8:]) != backupMark {
		return nil, size, err
	}
	length := binary.BigEndian.Uint64(footer)
	if length > uint64(end) {
		return nil, size, ErrDamaged
	}
	encoded := make([]byte, length)
	if _, err := backup.ReadAt(encoded, end-int64(length)); err != nil {
		return nil, size, err
	}
	records, err = Decode(encoded)
	return records, end - int64(length), err
}
