' The way from a worksheet function to Python and back.
' It is a class because a cell can call any procedure of a standard module, even a private one.

Private failedAt As Double
Private failure As String

' A range becomes its values before it crosses to Python, which then never calls back into Excel.
Public Function Values(Optional argument As Variant) As Variant
    If IsMissing(argument) Then
        Values = Empty
    ElseIf Not IsObject(argument) Then
        Values = argument
    ElseIf argument.Areas.Count > 1 Then
        Values = CVErr(2015)
    Else
        Values = Trimmed(argument).Value2
    End If
End Function

' A range that runs to the edge of the sheet, such as A:A, stops at the last cell in use.
Public Function Trimmed(ByVal area As Object) As Object
    Dim sheet As Object, height As Long, breadth As Long
    Set sheet = area.Worksheet
    height = area.Rows.Count
    breadth = area.Columns.Count
    If area.Row + height > sheet.Rows.Count Then
        height = sheet.UsedRange.Row + sheet.UsedRange.Rows.Count - area.Row
    End If
    If area.Column + breadth > sheet.Columns.Count Then
        breadth = sheet.UsedRange.Column + sheet.UsedRange.Columns.Count - area.Column
    End If
    If height < 1 Then height = 1
    If breadth < 1 Then breadth = 1
    Set Trimmed = area.Resize(height, breadth)
End Function

Public Function Compute(ByVal functionName As String, ByVal arguments As Variant) As Variant
    ' A sheet has many calls. After a failure to start, do not wait for Python again in each of them.
    If failure <> "" And Abs(Timer - failedAt) < 10 Then
        Compute = Array(CVErr(2015), failure)
        Exit Function
    End If
    Dim python As Object
    On Error GoTo notStarted
    Set python = XLPy()
    On Error GoTo notComputed
    Compute = WithErrors(python.CallUDF("srel_udfs.excel", functionName, arguments))
    Exit Function
notComputed:
    Compute = Array(CVErr(2015), "srel-xl could not compute " & functionName & ": run srel addin doctor")
    Exit Function
notStarted:
    Resume relay
relay:
    ' A workbook made with another version of xlwings lacks its library, but the add-in has its own.
    On Error GoTo notRelayed
    If ThisWorkbook.IsAddin Then GoTo notRelayed
    Compute = Application.Run("srel.xlam!SrelRelay", functionName, arguments)
    Exit Function
notRelayed:
    failure = "srel-xl could not start Python: run srel addin doctor"
    failedAt = Timer
    Compute = Array(CVErr(2015), failure)
End Function

' Python sends an error as its text. A result is one value, a row, or a table.
Public Function WithErrors(ByVal result As Variant) As Variant
    Dim i As Long, j As Long
    If Not IsArray(result) Then
        result = AsCell(result)
    ElseIf IsTable(result) Then
        For i = LBound(result, 1) To UBound(result, 1)
            For j = LBound(result, 2) To UBound(result, 2)
                result(i, j) = AsCell(result(i, j))
            Next j
        Next i
    Else
        For i = LBound(result) To UBound(result)
            result(i) = AsCell(result(i))
        Next i
    End If
    WithErrors = result
End Function

Private Function IsTable(items As Variant) As Boolean
    On Error Resume Next
    IsTable = UBound(items, 2) >= LBound(items, 2)
End Function

Private Function AsCell(ByVal item As Variant) As Variant
    AsCell = item
    If VarType(item) <> vbString Then Exit Function
    Select Case item
{error_cases}
    End Select
End Function

' The user's own settings alone name the interpreter. No workbook, sheet or folder has a say.
Private Function Interpreter() As String
    Dim channel As Integer, key As String, setting As String
    channel = FreeFile
    Open Environ("USERPROFILE") & "\.srel\srel.conf" For Input As #channel
    Do While Not EOF(channel)
        Input #channel, key, setting
        If key = "INTERPRETER_WIN" Then Interpreter = setting
    Loop
    Close #channel
End Function

' No shell reads this line. -E and -P keep Python from importing anything from the workbook's folder.
Public Function CommandFor(ByVal python As String) As String
    If Mid(python, 2, 2) <> ":\" And Left(python, 2) <> "\\" Then Err.Raise 1000, , "No full path to Python"
    CommandFor = """" & python & """ -E -P -m srel_udfs.server $(CLSID)"
End Function

Private Function XLPyCommand() As String
    Static known As String
    If known = "" Then known = CommandFor(Interpreter())
    XLPyCommand = known
End Function

' pip puts the library beside the interpreter or, in a virtual environment, one folder up.
Private Sub XLPyLoadDLL()
    Static loaded As Boolean
    Dim folder As String, attempt As Long
    If loaded Then Exit Sub
    folder = Split(XLPyCommand(), """")(1)
    For attempt = 1 To 2
        folder = Left(folder, InStrRev(folder, "\") - 1)
        loaded = LoadLibrary(folder & "\" & XLPyDLLName) <> 0
        If loaded Then Exit Sub
    Next attempt
    Err.Raise 1000, , "Could not load " & XLPyDLLName
End Sub
