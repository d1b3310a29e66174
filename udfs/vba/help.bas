Option Explicit
Option Private Module

Private relayed As New SrelBridge

' For a workbook whose own bridge cannot start. It reaches our worksheet functions, and nothing else.
Public Function SrelRelay(ByVal functionName As String, ByVal arguments As Variant) As Variant
    SrelRelay = relayed.Compute(functionName, arguments)
End Function

' Gives the function wizard its text, and says whether Excel took it. The functions work without.
Public Function SrelDescribeAll() As Boolean
    Dim wasSaved As Boolean
    wasSaved = ThisWorkbook.Saved
    On Error GoTo finished
{calls}
    SrelDescribeAll = True
finished:
    ThisWorkbook.Saved = wasSaved
End Function

Private Sub Describe(ByVal functionName As String, ByVal summary As String, Optional help As Variant)
    Dim macro As String
    macro = "'" & Replace(ThisWorkbook.Name, "'", "''") & "'!" & functionName
    If IsMissing(help) Then
        Application.MacroOptions macro:=macro, Description:=summary, Category:="{category}"
    Else
        Application.MacroOptions macro:=macro, Description:=summary, Category:="{category}", ArgumentDescriptions:=help
    End If
End Sub
