' Windows and Excel, as far as our VBA touches them and pyopenvba's interpreter lacks them.
Public Settings As String, LibraryFolder As String, StartError As String, Trace As String
Public Fake As New FakeExcel, Server As New FakePython
Public Profile As String

Function GetEnvironmentVariableW(variable, buffer, room)
    If variable = "USERPROFILE" Then buffer = Profile & Mid(buffer, Len(Profile) + 1)
    GetEnvironmentVariableW = Len(Profile)
End Function

Function CreateObject(kind)
    If kind = "Scripting.FileSystemObject" Then Set CreateObject = New FakeFiles
End Function

Function LoadLibrary(path)
    LoadLibrary = IIf(path Like LibraryFolder & "\xlwings*.dll", 1, 0)
End Function

Function XLPyDLLActivateAuto(result, command, mode)
    Trace = Trace & "start " & command & ";"
    If StartError = "" Then Set result = Server Else result = StartError
    XLPyDLLActivateAuto = IIf(StartError = "", 0, 1)
End Function

Sub MsgBox(text, style, title): Trace = Trace & "say " & text & ";": End Sub
'--- FakeFiles
Function OpenTextFile(path)
    If Settings = "" Or path <> Profile & "\.srel\srel.conf" Then Err.Raise 53
    Set OpenTextFile = Me
End Function

Function AtEndOfStream(): AtEndOfStream = False: End Function
Function ReadAll(): ReadAll = Settings: End Function
'--- FakePython
Public Answer As Variant, Problem As String, Given As Variant

Function CallUDF(script, name, arguments)
    Trace = Trace & script & "." & name & ";"
    Given = arguments
    If Problem <> "" Then Err.Raise 440, , Problem
    CallUDF = Answer
End Function
'--- FakeExcel
Public IsAddin As Boolean, Saved As Boolean, Enabled As Boolean, IsShowing As Boolean, HasAddin As Boolean
Public Caller As Object, Name As String, DefaultFilePath As String, Described As Long

Function CommandBars(bar): Set CommandBars = Me: End Function
Function Controls(index): Set Controls = Me: End Function
Function Workbooks(): Set Workbooks = Me: End Function
Sub OpenBook(path): Trace = Trace & "open " & path & ";": End Sub
Sub FollowHyperlink(path): Trace = Trace & "browse " & path & ";": End Sub

Function Run(macro, name, arguments)
    If Not HasAddin Then Err.Raise 1004, , "Cannot run the macro"
    StartError = ""
    Run = SrelRelay(name, arguments)
End Function

Sub MacroOptions(macro, Description, Category, Optional ArgumentDescriptions)
    If Not IsShowing Then Err.Raise 1004, , "Cannot edit a macro on a hidden workbook"
    Described = Described + 1
End Sub
