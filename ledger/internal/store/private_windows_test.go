package store

import (
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sys/windows"
)

func TestAFileInANewFolderAdmitsOnlyItsOwnerTheSystemAndAdministrators(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "data")
	secret := filepath.Join(folder, "signing.key")
	if err := MakeFolder(folder); err != nil {
		t.Fatal(err)
	}
	if err := WriteFile(secret, []byte("secret")); err != nil {
		t.Fatal(err)
	}
	descriptor, err := windows.GetNamedSecurityInfo(secret, windows.SE_FILE_OBJECT, windows.DACL_SECURITY_INFORMATION)
	if err != nil {
		t.Fatal(err)
	}
	list := descriptor.String()
	if strings.Count(list, "(") > 3 || !strings.Contains(list, ";SY)") || !strings.Contains(list, ";BA)") {
		t.Errorf("the access list is %s", list)
	}
}
