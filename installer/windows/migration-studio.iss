; Inno Setup's recipe. installer/bundle.py runs it, and gives it the version and the name of the output.

[Setup]
AppId=MigrationStudio
AppName=Migration Studio
AppVersion={#Version}
AppPublisher=The Migration Studio contributors
DefaultDirName={autopf}\Migration Studio
DisableProgramGroupPage=yes
PrivilegesRequired=lowest
PrivilegesRequiredOverridesAllowed=dialog
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
ChangesAssociations=yes
LicenseFile=..\..\LICENSE
SetupIconFile=..\..\build\icon.ico
UninstallDisplayIcon={app}\Migration Studio.exe
WizardStyle=modern
SolidCompression=yes

[Tasks]
Name: "desktopicon"; Description: "{cm:CreateDesktopIcon}"; Flags: unchecked

[InstallDelete]
; An older version's libraries must not mix with these.
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "..\..\dist\migration-studio\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\Migration Studio"; Filename: "{app}\Migration Studio.exe"
Name: "{autodesktop}\Migration Studio"; Filename: "{app}\Migration Studio.exe"; Tasks: desktopicon

[Registry]
Root: HKA; Subkey: "Software\Classes\.mstudio"; ValueType: string; ValueData: "MigrationStudio.Project"; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\MigrationStudio.Project"; ValueType: string; ValueData: "Migration Studio project"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\MigrationStudio.Project\DefaultIcon"; ValueType: string; ValueData: "{app}\Migration Studio.exe,0"
Root: HKA; Subkey: "Software\Classes\MigrationStudio.Project\shell\open\command"; ValueType: string; ValueData: """{app}\Migration Studio.exe"" ""%1"""

[Run]
Filename: "{app}\Migration Studio.exe"; Description: "{cm:LaunchProgram,Migration Studio}"; Flags: nowait postinstall skipifsilent
